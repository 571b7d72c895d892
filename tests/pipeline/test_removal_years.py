"""A new year of removal data, through Snakemake."""

from fishcount.methods.removal.simulate import programme
from support import estimates_text, fit_times, refitted, run_snakemake, write_config


def test_a_new_year_is_fitted_alone_and_leaves_earlier_estimates(tmp_path):
    data = {"files": ["catches.csv"], "columns": {"year": "year"}}
    write_config(tmp_path, {"river": {"method": "removal", "data": data}})
    rows, _ = programme(sites=16, years=3, species=1, density_factors={2003: 0.4})
    rows[rows["year"] < 2003].to_csv(tmp_path / "catches.csv", index=False)
    run_snakemake(tmp_path)
    fits, published = fit_times(tmp_path, "river"), estimates_text(tmp_path)

    rows.sample(frac=1, random_state=1).to_csv(tmp_path / "catches.csv", index=False)
    printed = " ".join(run_snakemake(tmp_path).split())
    assert refitted(fits, fit_times(tmp_path, "river")) == {"hierarchical/2003", "falling/2003"}
    assert estimates_text(tmp_path).startswith(published)
    assert "very likely fallen since 2002" in printed
