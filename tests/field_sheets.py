"""Small invented sheets, as programmes keep them."""

import numpy as np
import pandas as pd

YEARS = np.arange(2001, 2021)


def grid(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def counts(rows, mean, seed=0):
    return np.random.default_rng(seed).poisson(mean, len(rows))


def passes_across():
    rows = grid(Station=["Mill", "Ford", "Weir"], Yr=[2022, 2023], Spp=["BNT", "RBT"])
    rows = rows.assign(**{f"Run {n}": counts(rows, 40 / 2**n, n) for n in (1, 2, 3)})
    return rows.assign(**{"Wetted area (m2)": 250, "Crew": "AB"})


def fish_sheet():
    visits = grid(SiteID=["S1", "S2", "S3"], SampleDate=["2023-08-01", "2024-08-03"])
    fish = visits.merge(pd.DataFrame({"PassNo": [1] * 9 + [2] * 4 + [3] * 2}), how="cross")
    return fish.assign(
        FishNo=np.tile(np.arange(1, 16), 6),
        CommonName=np.random.default_rng(0).choice(["Brook trout", "Sculpin"], len(fish)),
        Length=counts(fish, 120),
    )


def finnish_passes():
    """Nothing in its headers is known: lake, place, species, pass and number."""
    rows = grid(Koeala=["Ylä", "Keski", "Ala"], Laji=["taimen", "mutu"], Kerta=[1, 2, 3])
    return rows.assign(Kpl=counts(rows, 80 / 2 ** rows["Kerta"]))


def run_counts():
    days = pd.date_range("2023-09-05", periods=8, freq="6D").strftime("%d %b %Y")
    rows = grid(Creek=["Alder", "Birch"], **{"Survey date": days})
    live = np.tile([0, 12, 90, 300, 410, 150, 30, 2], 2)
    return rows.assign(**{"Dead": live // 5, "# Live": live, "Water temp": 9.5})


def net_sets():
    days = [f"{year}-0{month}-10" for year in (2022, 2023) for month in (5, 7, 9)]
    rows = grid(Date=days, Reach=["Up", "Low"])
    return rows.assign(**{"Soak hours": 12, "Catch": counts(rows, 0.5)})


def redds_by_year():
    rows = grid(Year=YEARS, Transect=["T1", "T2", "T3"])
    return rows.assign(Redds=np.where(rows.index % 11 == 3, -99, counts(rows, 30)))


def broods():
    rng = np.random.default_rng(0)
    spawners = rng.integers(2000, 30000, len(YEARS))
    recruits = spawners * np.exp(rng.normal(1.4 - spawners / 2e4, 0.4))
    return pd.DataFrame({"Brood Year": YEARS, "Spawners": spawners, "Recruits": recruits.round()})


def returns_by_age():
    rng = np.random.default_rng(0)
    ages = {f"Age {age}": rng.integers(500, 9000, len(YEARS)) for age in ("1.2", "1.3", "2.3")}
    return pd.DataFrame({"Return year": YEARS, **ages})


def tag_list():
    rng = np.random.default_rng(0)
    rows = grid(Date=["2024-05-01", "2024-05-08", "2024-05-15", "2024-05-22"], fish=range(25))
    tags = np.concatenate([rng.choice(60, 25, replace=False) for _ in range(4)])
    return pd.DataFrame({"Date": rows["Date"], "PIT tag": [f"3D9.{tag:04}" for tag in tags]})


def weir_days():
    days = pd.date_range("2023-06-20", periods=40)
    run = 300 * np.exp(-(((np.arange(40) - 20) / 8) ** 2))
    return pd.DataFrame({"Date": days, "Sockeye": counts(days, run), "Coho": counts(days, run / 9)})
