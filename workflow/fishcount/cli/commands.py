"""The `fishcount` command: its arguments, and `run`."""

import argparse
import io
import os
import sys
import tempfile
from pathlib import Path

from fishcount import __version__, methods, resources
from fishcount.cli.checking import check
from fishcount.cli.starting import init, init_again, init_from
from fishcount.core.threads import ONE_THREAD
from fishcount.errors import FishcountError, explain_os_error, printable


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a redirected Windows console lacks most letters
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        if arguments.command == "init":
            if arguments.files:
                return init_from(arguments.folder, arguments.files, arguments.method)
            if not arguments.method and (arguments.folder / "config.yaml").is_file():
                return init_again(arguments.folder)
            if not arguments.method:
                parser.error("init needs --from FILE for your own data, or --method for an example")
            return init(arguments.folder, arguments.method)
        if arguments.command == "check":
            return check(arguments.folder or arguments.directory)
        return run(arguments.directory, others)
    except FishcountError as error:
        print(printable(str(error)), file=sys.stderr)
    except KeyboardInterrupt:
        if arguments.command != "init":
            raise
        print("Stopped. Unfinished answers were not kept.", file=sys.stderr)
        return 130
    except OSError as error:
        print(explain_os_error(error), file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fishcount", description="Bayesian estimates of fish abundance from field files."
    )
    parser.add_argument("--version", action="version", version=f"fishcount {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    new = commands.add_parser(
        "init", help="make a study folder, for your files or an example; or ask what it left open"
    )
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument(
        "--from", dest="files", type=Path, nargs="+", metavar="FILE", help="your own data files"
    )
    new.add_argument(
        "--method", choices=methods.names(), help="with --from, it is guessed if left out"
    )
    checker = commands.add_parser("check", help="validate the config and data; fit nothing")
    checker.add_argument("folder", type=Path, nargs="?", metavar="DIR")
    runner = commands.add_parser(
        "run", help="run the workflow; other arguments go to Snakemake", allow_abbrev=False
    )
    for command in (checker, runner):
        command.add_argument(
            "-d", "--directory", type=Path, default=Path(), help="the study folder (default: here)"
        )
    return parser


def run(folder: Path, options: list[str]) -> int:
    # Snakemake meets a full or read-only folder with a traceback, so try it first.
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(bytes(65536))
    command = ["--snakefile", str(resources.SNAKEFILE), "--directory", str(folder)]
    sets_cores = ("-c", "--cores", "-j", "--jobs", "--profile")
    if not any(option.startswith(sets_cores) for option in options):
        command.append("--cores=all")
    from snakemake.cli import main as snakemake

    return snakemake([*command, *options])  # it ends the process
