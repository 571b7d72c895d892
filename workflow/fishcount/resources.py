"""Where the Snakefile, Stan programs and examples are, in a checkout or an installed wheel."""

import re
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"
STAN = ROOT / "stan"
EXAMPLES = ROOT / "data" / "examples"

_INCLUDE = re.compile(r"^[ \t]*#include[ \t]+(\S+)[ \t]*$", re.MULTILINE)


def stan_source(program: str) -> str:
    """A program with its includes written out: the one text that is hashed and run."""
    return _with_includes(STAN / f"{program}.stan")


def _with_includes(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return _INCLUDE.sub(lambda include: _with_includes(STAN / include[1]), text)
