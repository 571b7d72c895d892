"""The SLURM profile, on a real one-node cluster."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import REPO, estimates_text, lay_out_study

CAN_RUN = bool(shutil.which("slurmctld")) and os.geteuid() == 0


@pytest.mark.slow
@pytest.mark.skipif(
    not CAN_RUN and not os.environ.get("CI"), reason="needs SLURM's daemons and root"
)
def test_a_cluster_run_gives_the_local_estimates(tmp_path, finished):
    folder, state = lay_out_study(tmp_path / "study"), tmp_path / "slurm"
    cluster = ["unshare", "--net", "--mount", "bash", Path(__file__).with_name("one_node_slurm.sh")]
    snakemake = [sys.executable, "-m", "snakemake", "-s", REPO / "Snakefile", "-d", folder]
    without_accounting = ["--slurm-status-command", "squeue", "--slurm-no-account"]
    impatient = ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
    profile = ["--profile", REPO / "workflow/profiles/slurm", *without_accounting, *impatient]
    run = subprocess.run(
        [*cluster, state, *snakemake, *profile],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert run.returncode == 0, run.stdout
    assert estimates_text(folder) == estimates_text(finished)
    # Six fits and three comparisons, each with its rule's time limit; nothing trivial.
    jobs = re.findall(r"JobState=(\w+) .*TimeLimit=(\d+)", (state / "completed.txt").read_text())
    assert sorted(jobs) == [("COMPLETED", "20")] * 3 + [("COMPLETED", "30")] * 6
