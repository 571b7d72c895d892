"""Reading a row per fish, with tables of visits and sites: CPU time and peak memory.

python -m benchmarks.fish_rows [ROWS ...]
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from fishcount.tables.columns.roles import Role, Tally
from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings

SPECIES = [f"species {number}" for number in range(1, 21)]
YEARS = range(2005, 2025)
FISH_PER_VISIT = 50
ROLES = [
    Role("site", "label"),
    Role("date", "date"),
    Role("pass", "integer"),
    Role("count", "count"),
    Role("area_m2", "number"),
]
TALLY = Tally("count", event=("site", "date"), split=("pass",), levels={"pass": (1, 2, 3)})
STUDIES = {
    "one species": [],
    "by species": ["species"],
    "by species and river": ["species", "river"],
}


def write(folder: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    names = [f"S{number}" for number in range(max(1, rows // FISH_PER_VISIT // len(YEARS)))]
    rivers = np.arange(len(names)) % 5
    sites = pd.DataFrame({"site": names, "river": [f"River {n}" for n in rivers], "area_m2": 200})
    visits = sites[["site"]].merge(pd.DataFrame({"date": [f"{y}-08-15" for y in YEARS]}), "cross")
    shares = 1 / np.arange(1, len(SPECIES) + 1)
    fish = visits.iloc[np.sort(random.integers(len(visits), size=rows))].assign(
        fish_id=np.arange(rows),
        species=random.choice(SPECIES, rows, p=shares / shares.sum()),
        length_mm=random.integers(40, 400, rows),
        weight_g=random.lognormal(3, 1, rows).round(1),
        **{"pass": random.choice([1, 2, 3], rows, p=[0.6, 0.3, 0.1])},
    )
    for name, table in {"fish": fish, "visits": visits, "sites": sites}.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def measure(folder: Path, by: list[str]) -> str:
    settings = DataSettings.model_validate(
        {
            "files": "fish.csv",
            "layout": "catch_list",
            "where": {} if by else {"species": SPECIES[0]},
            "join": [
                {"files": "visits.csv", "key": ["site", "date"], "events": True},
                {"files": "sites.csv", "key": "site"},
            ],
        }
    )
    start = time.process_time()
    whole = Reader(settings, folder)
    readers = list(whole.parts(by).values()) if by else [whole]
    fish = 0
    for reader in readers:
        rows = reader.read(ROLES, tally=TALLY)
        reader.check()
        reader.check_unread(rows, amounts=["count"], time="date")
        fish += int(rows["count"].sum())
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{len(readers)} | {fish:,} | {seconds:.1f} s | {megabytes:.0f} MB"


def in_new_process(call: str, folder: str) -> str:
    """So that each peak of memory is its own."""
    code = f"import sys; from benchmarks.fish_rows import *; f = Path(sys.argv[1]); print({call})"
    return subprocess.check_output([sys.executable, "-c", code, folder], text=True).strip()


def main(sizes: list[int]) -> None:
    print("| rows | study | parts | fish counted | CPU time | peak memory |")
    print("| --- | --- | --- | --- | --- | --- |")
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(f"write(f, {rows})", folder)
            for study, by in STUDIES.items():
                print(f"| {rows:,} | {study} | {in_new_process(f'measure(f, {by})', folder)} |")


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [250_000, 1_000_000])
