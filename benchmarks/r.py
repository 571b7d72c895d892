"""Running R on a table. It needs Debian's r-cran-glmmtmb, and r-cran-rstanarm for the speed."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd


def run_r(script: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The script finds the table in `rows`, and leaves a data frame in `result`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows.to_csv(folder / "rows.csv", index=False)
        lines = ["rows <- read.csv('rows.csv')", script, "write.csv(result, 'result.csv')"]
        (folder / "script.R").write_text("\n".join(lines))
        run = subprocess.run(["Rscript", "script.R"], cwd=folder, capture_output=True, text=True)
        if run.returncode:
            raise RuntimeError(f"R failed:\n{run.stdout}{run.stderr}")
        return pd.read_csv(folder / "result.csv", index_col=0)
