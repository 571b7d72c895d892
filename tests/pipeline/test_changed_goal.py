import pandas as pd
import pytest

from support import read_rows, run_snakemake, write_config


@pytest.mark.slow
def test_changing_a_goal_refits_nothing(tmp_path):
    counts = [10, 120, 380, 760, 900, 740, 370, 130, 20]
    survey = pd.DataFrame({"date": pd.date_range("2023-09-04", periods=9, freq="7D")})
    both = [survey.assign(species=name, count=counts) for name in ("coho", "chum")]
    pd.concat(both).to_csv(tmp_path / "counts.csv", index=False)
    study = {"method": "spawner_counts", "by": "species", "residence_days": 10}
    study["data"] = {"files": ["counts.csv"]}

    def likeliest(goal):
        write_config(tmp_path, {"s": study | {"escapement_goal": goal}})
        run_snakemake(tmp_path)
        rows = read_rows(tmp_path / "results/s/estimates.csv")
        sure = [row for row in rows if row["quantity"] == "status" and float(row["mean"]) > 0.9]
        return {row["part"]: row["group"] for row in sure}

    def fits():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/s/**/*.nc")}

    assert likeliest([4000, 8000]) == {"coho": "below", "chum": "below"}
    before = fits()
    assert likeliest({"coho": [1000, 4000], "chum": 500}) == {"coho": "within", "chum": "above"}
    assert len(before) == 2
    assert fits() == before
