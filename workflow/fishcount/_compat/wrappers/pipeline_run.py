"""`Run`, as released rules use it: from hooks, and in the first release with no workflow."""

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

    def start(self, *, builds_reports: bool | None = None) -> None:
        """For `onstart`. Given a workflow, the run has already begun by itself."""
        if self._snakemake is None and builds_reports is not False:
            self._has_begun = True
            self.session.open()

    def finish(self, *, failed: bool = False) -> None:
        """For `onsuccess` and `onerror`. Given a workflow, the run will end by itself."""
        if self._snakemake is None:
            self._end()
