# Write a study's tables, provenance and report.
rule report:
    input:
        every_result,
    output:
        STUDY.report,
        STUDY.table("estimates"),
        STUDY.table("comparison"),
        STUDY.table("diagnostics"),
        STUDY.provenance,
    log:
        STUDY.log("report"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    shell:
        "step {log:q} report {wildcards.study:q}"


# List the studies, with each one's answer.
rule index:
    input:
        [ancient(path) for path in RUN.stamps() + RUN.reports()],
    output:
        INDEX,
    log:
        layout.SHARED / "logs" / "index.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        token=RUN.index_token,
        listing=lambda wildcards: RUN.packed_listing(),
    shell:
        "step {log:q} index {params.token} {params.listing}"
