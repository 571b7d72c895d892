# Weigh the models of one period, average them, and summarise and check each.
rule compare:
    input:
        fits_of_period,
    output:
        STUDY.analysis("{period}"),
    log:
        STUDY.log("compare/{period}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=lambda wildcards, attempt: attempt * 20,
    shell:
        "step {log:q} compare {wildcards.study:q} {wildcards.period:q}"
