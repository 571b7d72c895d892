"""Cold, idle and new-year times of the workflow, as medians of three runs.

python -m benchmarks.whole_run data/published/sandusky
"""

import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import yaml

from benchmarks.running import timed_run
from fishcount.pipeline.config import read_yaml
from fishcount.resources import EXAMPLES, ROOT

NEW_YEAR = "sandusky_combo_2022.csv"


def sandusky_folder(folder: Path, published: Path) -> Path:
    study = read_yaml(ROOT / "config.yaml")["studies"]["sandusky"] | {
        "download": [],
        "published": None,
    }
    study["data"]["files"] = ["sandusky_*.csv"]
    folder.mkdir()
    (folder / "config.yaml").write_text(yaml.safe_dump({"studies": {"sandusky": study}}))
    for file in published.glob("sandusky_*.csv"):
        shutil.copyfile(file, folder / file.name)
    return folder


def main(published: Path) -> None:
    runs = defaultdict(list)
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            cold = sandusky_folder(Path(scratch, "cold"), published)
            runs["Sandusky, cold"].append(timed_run(cold))
            growing = sandusky_folder(Path(scratch, "growing"), published)
            (growing / NEW_YEAR).unlink()
            timed_run(growing)
            shutil.copyfile(published / NEW_YEAR, growing / NEW_YEAR)
            runs["Sandusky, adding 2022"].append(timed_run(growing))
            embedded = Path(scratch, "embedded")
            shutil.copytree(EXAMPLES, embedded / "data/examples")
            shutil.copytree(ROOT / "data/reference", embedded / "data/reference")
            shutil.copy(ROOT / "config.yaml", embedded)
            runs["embedded studies, cold"].append(timed_run(embedded))
            runs["embedded studies, idle"].append(timed_run(embedded))
    print(
        "| run | fits | seconds | CPU seconds | share outside the sampler |\n" + "| --- " * 5 + "|"
    )
    for name, repeats in runs.items():
        run = sorted(repeats, key=lambda run: run.seconds)[1]
        outside = 1 - run.sampler_seconds / run.cpu_seconds
        print(
            f"| {name} | {run.fits} | {run.seconds:.1f} | {run.cpu_seconds:.1f} | {outside:.0%} |"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
