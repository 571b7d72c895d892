"""`Run`, as the first release's rules make it: with no workflow, since they run steps in shells."""

from collections.abc import Mapping
from typing import Any

from fishcount._compat.first_rules.run import ShellRun
from fishcount.pipeline.runner import run


class Run(run.Run, ShellRun):
    def __init__(
        self, overrides: Mapping[str, Any], workflow: Any = None, *, is_cluster_job: bool = False
    ) -> None:
        self.is_cluster_job = is_cluster_job
        if workflow is None:
            self._tell_shells_which_code_to_run()
        super().__init__(overrides, workflow)
