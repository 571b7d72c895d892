# The validated config, and what the rules share.
#
# {study} is a study's name, or <study>/parts/<part> for each part of a study with `by`.
# PLAN gives a job the inputs that the clean step planned for it; RUN does the job.

from fishcount.pipeline.store.layout import executable
from fishcount.pipeline.runner.run import Run
from fishcount.pipeline.runner.wiring import Wiring

RUN = Run(config, workflow)
PLAN = Wiring(RUN, workflow, checkpoints)
RUN.take_console(logger)


wildcard_constraints:
    study=RUN.pattern(plain=True, parts=True),
    fit=r"[\w-]+/[\w-]+",
    period=r"[\w-]+",
    build=r"[\w-]+",


def fit_minutes(wildcards, attempt):
    return attempt * (120 if PLAN.fit(wildcards)["slow"] else 30)


def memory_mb(wildcards, attempt):
    return attempt * 2000
