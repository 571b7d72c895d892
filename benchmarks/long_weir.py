"""python -m benchmarks.long_weir [FILE]

Times a weir's whole record through the workflow: cold, and then after one more day's count. FILE
has the columns date and count, in order of date. By default 45 years of 100 days are simulated.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.running import timed_run
from fishcount.methods.passage.simulate import weir

_DAYS_TO_COME = 40


def main(counts: pd.DataFrame) -> None:
    study = {"method": "passage", "data": {"files": ["weir.csv"]}}
    print(
        "| run | fits | seconds | CPU seconds | largest job, MB | fits ok |\n" + "| --- " * 6 + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "config.yaml").write_text(yaml.safe_dump({"studies": {"weir": study}}))
        for name, end in (("cold", -_DAYS_TO_COME - 1), ("a new day", -_DAYS_TO_COME)):
            counts.dropna()[:end].to_csv(folder / "weir.csv", index=False)
            run = timed_run(folder)
            print(
                f"| {name} | {run.fits} | {run.seconds:.0f} | {run.cpu_seconds:.0f} | "
                f"{run.peak_mb:.0f} | {'yes' if run.all_ok else 'NO'} |",
                flush=True,
            )


if __name__ == "__main__":
    main(pd.read_csv(sys.argv[1], usecols=["date", "count"]) if sys.argv[1:] else weir(45, 100)[0])
