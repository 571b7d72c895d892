"""The `fishcount` command."""

from fishcount.cli.checking import check
from fishcount.cli.commands import main, run
from fishcount.cli.starting import init

__all__ = ["check", "init", "main", "run"]
