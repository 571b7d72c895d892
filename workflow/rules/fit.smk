# Compile a Stan program for CmdStan, once for all the fits that use it.
rule compile:
    output:
        layout.executable("{build}"),
    log:
        layout.SHARED / "logs" / "{build}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt * 4000,
        runtime=lambda wildcards, attempt: attempt * 15,
    shell:
        "step {log:q} compile {wildcards.build:q} {output:q}"


# Turn the previous fit's posterior into this fit's prior.
rule hand_off:
    input:
        parent_fit,
    output:
        STUDY.prior("{fit}"),
    log:
        STUDY.log("hand_off/{fit}"),
    priority: 5
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
    shell:
        "step {log:q} hand_off {wildcards.study:q} {wildcards.fit:q}"


# Sample one model for one year, or for all years together.
rule fit:
    input:
        prior_and_program,
    output:
        STUDY.fit("{fit}"),
    log:
        STUDY.log("fit/{fit}"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: planned_fit(wildcards)["threads"]
    resources:
        mem_mb=memory_mb,
        runtime=fit_minutes,
    shell:
        "step {log:q} fit {wildcards.study:q} {wildcards.fit:q} {threads}"
