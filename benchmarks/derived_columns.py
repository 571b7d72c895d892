"""Reading rows with three derived columns: CPU time and peak memory.

python -m benchmarks.derived_columns [ROWS ...]

Nearly every row has times of its own, which is the worst case: each distinct cell is parsed once.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings

DERIVE = {
    "size": {"classes": "Length", "breaks": [100, 200]},
    "hours": {"hours_between": ["Set", "Lifted"]},
    "effort": {"product": ["hours", "Net length", 0.01]},
}
ROLES = [Role("size", "label"), Role("effort", "number"), Role("count", "count")]


def write(folder: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    start = np.datetime64("2005-01-01T00:00") + random.integers(20 * 365 * 24 * 60, size=rows)
    columns = {
        "Set": start,
        "Lifted": start + random.integers(60, 1500, rows),
        "Net length": random.integers(20, 200, rows),
        "Length": random.uniform(40, 400, rows).round(1),
        "count": random.poisson(5, rows),
    }
    pd.DataFrame(columns).to_csv(folder / "nets.csv", index=False)


def measure(folder: Path) -> str:
    start = time.process_time()
    reader = Reader(DataSettings.model_validate({"files": "nets.csv", "derive": DERIVE}), folder)
    rows = len(reader.read(ROLES))
    reader.check()
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"| {rows:,} | {seconds:.1f} | {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} |"


def main(sizes: list[int]) -> None:
    print("| rows | CPU seconds | peak memory, MB |\n| --- | --- | --- |", flush=True)
    start = "import sys; from benchmarks.derived_columns import *; folder = Path(sys.argv[1]); "
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            for call in (f"write(folder, {rows})", "print(measure(folder))"):
                subprocess.run([sys.executable, "-c", start + call, folder], check=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [250_000, 1_000_000])
