# No other rules touch the network.


# Fetch the published data that are missing, and then run every study.
rule reproduce:
    input:
        PLAN.index_after_download,
    localrule: True


# Fetch the published data, or check those that are here.
rule download:
    log:
        "results/.shared/logs/download.log",
    localrule: True
    run:
        RUN.download(log)
