# Read a study's files and plan its fits. The token stands for all of its inputs.
checkpoint clean:
    output:
        STUDY.stamp("{token}"),
    log:
        STUDY.log("clean/{token}"),
    priority: 10
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    params:
        settings=lambda wildcards: RUN.packed_settings(wildcards.study),
    shell:
        "step {log:q} clean {wildcards.study:q} {wildcards.token:q} {params.settings}"
