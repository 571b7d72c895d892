"""The console of the first release's rules."""

import logging

from fishcount.pipeline.runner.console import Console


class BriefConsole(Console):
    """For the first release's rules, whose shell commands explain their own failures."""

    def filter(self, record: logging.LogRecord) -> bool:
        is_brief = not (self._snakemake.uses_cluster or self._snakemake.is_verbose)
        needless = ("RuleException:\nCalledProcessError", "Conda environments: ignored")
        return not (is_brief and str(record.msg).startswith(needless)) and super().filter(record)
