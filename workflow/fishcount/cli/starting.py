"""`fishcount init`: a new study folder, from an example or from the user's own files."""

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
    from fishcount.cli.first_config import first_config

    text, method = first_config(folder, files, method)
    _make_folder(folder, {"config.yaml": text.encode()})
    config = folder / "config.yaml"
    print(f"Wrote {config}:\n\n{text}")
    if method is None:
        print(f"These files do not show which method they are for. Fill in `method` in {config},")
        print(f"then run: fishcount check {folder}. It names the columns that the method needs.")
        return 1
    if failed := check(folder):
        print(f"Mend that in {config} or in the data, then run: fishcount check {folder}")
    else:
        print(f"Read the guesses in {config}, then run: fishcount run -d {folder}")
    return failed


def _make_folder(folder: Path, files: dict[str, bytes]) -> None:
    profiles = ["profiles/default/config.yaml", "workflow/profiles/slurm/config.yaml"]
    files = files | {name: (resources.ROOT / name).read_bytes() for name in profiles}
    files["Snakefile"] = _SNAKEFILE.encode()
    if taken := [name for name in files if (folder / name).exists()]:
        raise FishcountError(f"{folder} already has {', '.join(taken)}. Choose a new folder.")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
