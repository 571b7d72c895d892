"""`fishcount init`: a new study folder, from an example or from the user's own files."""

import sys
from pathlib import Path

from fishcount import resources
from fishcount.cli.checking import check
from fishcount.errors import FishcountError

_SNAKEFILE = """\
# Runs the installed fishcount workflow on this folder's config.yaml: snakemake --cores 8
from fishcount.resources import SNAKEFILE


include: SNAKEFILE


rule studies:
    default_target: True
    localrule: True
    input:
        rules.all.input,
"""


def init(folder: Path, method: str) -> int:
    example = (resources.EXAMPLES / method).iterdir()
    _make_folder(folder, {file.name: file.read_bytes() for file in example})
    print(f"Made {folder} with example data. Now run: fishcount run -d {folder}")
    return 0


def init_from(folder: Path, files: list[Path], method: str | None = None) -> int:
    from fishcount.cli.drafting import Drafter, read_tables
    from fishcount.cli.first_config import config_text

    _refuse_taken(folder, _with_workflow({"config.yaml": b""}))
    drafter = Drafter(read_tables(files, folder), folder, method)
    if _has_terminal():
        from fishcount.cli.terminal import interview

        draft = interview(drafter)
    else:
        draft = drafter.draft({})
    text = config_text(draft, folder)
    _make_folder(folder, {"config.yaml": text.encode()})
    config = folder / "config.yaml"
    print(f"\nWrote {config}:\n\n{text}")
    if draft.method is None:
        print(f"These files do not show which method they are for. Fill in `method` in {config},")
        print(f"then run: fishcount check {folder}. It names the columns that the method needs.")
        return 1
    return _read_back(folder)


def init_again(folder: Path) -> int:
    """Ask the questions that an earlier `init` left open."""
    from fishcount.cli.settling import Settling

    settling = Settling(folder)
    if not settling.open_studies:
        print(f"Nothing in {settling.path} is unconfirmed.\n")
    elif _has_terminal():
        from fishcount.cli.terminal import interview

        settling.settle(interview)
        print(f"\nUpdated {settling.path}.\n")
    else:
        raise FishcountError(
            f"The questions need a terminal. Without one, correct the guesses in {settling.path}, "
            "and delete their lines under `unconfirmed`."
        )
    return _read_back(folder)


def _has_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _read_back(folder: Path) -> int:
    if failed := check(folder, in_full=False):
        print(
            f"Mend that in {folder / 'config.yaml'} or the data, then run: fishcount check {folder}"
        )
    else:
        print(f"If that is what you did in the field, run: fishcount run -d {folder}")
    return failed


def _with_workflow(files: dict[str, bytes]) -> dict[str, bytes]:
    profiles = ["profiles/default/config.yaml", "workflow/profiles/slurm/config.yaml"]
    copies = {name: (resources.ROOT / name).read_bytes() for name in profiles}
    return files | copies | {"Snakefile": _SNAKEFILE.encode()}


def _refuse_taken(folder: Path, files: dict[str, bytes]) -> None:
    if taken := [name for name in files if (folder / name).exists()]:
        raise FishcountError(f"{folder} already has {', '.join(taken)}. Choose a new folder.")


def _make_folder(folder: Path, files: dict[str, bytes]) -> None:
    files = _with_workflow(files)
    _refuse_taken(folder, files)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
