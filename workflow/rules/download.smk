# Fetch the published data. No other rule touches the network.
rule download:
    log:
        layout.SHARED / "logs" / "download.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=RUN.packed_downloads(),
    shell:
        "step {log:q} download {params.files}"
