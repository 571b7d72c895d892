# fishcount: clean -> fit -> hand off -> compare -> report, for each study in config.yaml.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A checkout runs its own package, whatever else is installed.
if Path(workflow.basedir, "workflow", "fishcount").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir, "workflow")))


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        "reports/index.html",
    localrule: True


include: "workflow/rules/download.smk"
include: "workflow/rules/clean.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/report.smk"
