"""The questions as data: what is asked, and what each answer does to the study."""

import numpy as np
import pandas as pd
import pytest

import field_sheets as sheets
from fishcount.cli import main
from fishcount.cli.drafting import Drafter, read_tables
from fishcount.cli.first_config import config_text
from fishcount.cli.settling import Settling
from fishcount.pipeline.config import load_config
from fishcount.study.asking.questions import UNSURE, Further


def owner(**answers):
    """A front end that answers by the last word of a key. A tuple answers its questions in turn."""
    left = {key: list(a) if isinstance(a, tuple) else [a] for key, a in answers.items()}
    left["method"] = [answers["method"]] if "method" in answers else []

    def ask(drafter, is_settled=lambda question: False):
        given = {}
        while True:
            draft, met = drafter.next_questions(given, is_settled)
            if not met:
                assert not any(left.values()), f"never asked: {left}"
                return draft
            question, guess = met[0]
            own = left.get(question.key.split(".")[-1])
            answer = given[question.id] = own.pop(0) if own else guess
            if question.kind != "number" and answer is not UNSURE:
                offered = [choice.value for choice in question.choices]
                assert all(
                    a in offered for a in (answer if question.kind == "several" else [answer])
                )

    return ask


@pytest.fixture
def answered(tmp_path, capsys):
    """The study that these answers make of some tables, and what `check` then says."""

    def run(*tables, **answers):
        files = [tmp_path / f"{name}.csv" for name in ("marking", "recapture")[: len(tables)]]
        for rows, file in zip(tables, files, strict=True):
            rows.to_csv(file, index=False)
        draft = owner(**answers)(Drafter(read_tables(files, tmp_path), tmp_path))
        (tmp_path / "config.yaml").write_text(config_text(draft, tmp_path), encoding="utf-8")
        assert main(["check", str(tmp_path)]) == 0
        return next(iter(load_config(tmp_path).studies.values())), capsys.readouterr().out

    return run


def test_a_sheet_in_another_language_is_read_by_its_answers(answered):
    rows = sheets.finnish_passes()
    study, said = answered(rows, method=("removal", ""), site="Koeala", by="Laji")
    assert study.data.columns == {"pass": "Kerta", "site": "Koeala", "count": "Kpl"}
    assert (study.by, study.unconfirmed) == (["Laji"], {})
    assert f"{rows['Kpl'].sum()} fish caught at 3 sites (Ylä, Keski, Ala)" in said


def test_an_unsure_answer_stays_unconfirmed(answered):
    study, said = answered(sheets.finnish_passes(), site="Koeala", by=UNSURE)
    assert (study.by, study.unconfirmed) == (["Laji"], {"by": ["none"]})
    assert "`by` is Laji (or none)" in said


def test_a_column_that_the_owner_declines_is_ignored_and_some_values_can_be_kept(answered):
    rows = sheets.fish_sheet().assign(Origin=["wild", "stocked"] * 45, Fin=["a", "a", "b"] * 30)
    study, said = answered(rows, by=[Further.KEEP], where=(["Origin"], ["wild"]))
    assert (study.data.where, study.data.ignore) == ({"Origin": ["wild"]}, ["Fin"])
    assert "45 fish caught" in said


def test_columns_of_fish_are_added_up_or_taken_as_species(answered):
    rows, weir = sheets.weir_days(), ("passage", "")
    _, said = answered(rows, method=weir, count=(Further.SUM, ["Sockeye", "Coho"]))
    assert f"{rows['Sockeye'].sum() + rows['Coho'].sum():,} fish counted on 40 days" in said
    _, said = answered(rows, method=weir, count=(Further.SPECIES, ["Sockeye", "Coho"]))
    assert f"Sockeye {rows['Sockeye'].sum():,}, Coho {rows['Coho'].sum():,}" in said


def test_a_species_with_no_row_on_a_counted_day_did_not_pass(answered):
    rows = (
        sheets.weir_days().melt("Date", var_name="Species", value_name="Count").query("Count > 0")
    )
    study, said = answered(rows, method=("passage", ""), absent_days="missed")
    assert (study.data.layout, study.absent_days) == ("catch_list", "missed")
    assert "Coho" in said and f"on {rows['Date'].nunique()} days" in said
    assert f"on {(rows['Species'] == 'Coho').sum()} days" not in said


def test_ages_under_any_numbered_headers_are_offered(answered):
    rows = sheets.returns_by_age().set_axis(["Return year", "x4", "x5", "x6"], axis=1)
    _, said = answered(rows, method=("run_forecast", ""), ages={4: "x4", 5: "x5", 6: "x6"})
    assert f"{rows.iloc[:, 1:].sum().sum():,} fish returned" in said


def test_rows_are_not_taken_for_fish_while_a_number_could_be_their_amount(answered):
    rows = sheets.grid(Year=sheets.YEARS, Site=["Ash", "Elm"], Sample=[1, 2, 3])
    rows["Abund.Mean"] = sheets.counts(rows, 900)
    study, _ = answered(
        rows.drop(columns="Sample"), method=("regression", ""), response="Abund.Mean"
    )
    assert study.data.layout == "table"


def test_a_row_may_be_one_redd(answered):
    rows = sheets.run_counts()[["Creek", "Survey date"]].assign(Age=[1, 2, 2, 3] * 4)
    _, said = answered(rows, method=("spawner_counts", "new_redds"), new_redds=None)
    assert "16 new redds in 2 rivers" in said


def test_dates_with_no_year_or_in_three_columns_are_made_whole(answered):
    rows, weir = sheets.weir_days().drop(columns="Coho"), ("passage", "")
    days = rows.pop("Date").dt
    _, said = answered(rows.assign(Date=days.strftime("%d-%b")), method=weir, year=2019)
    assert "from 2019-06-20 to 2019-07-29" in said
    _, said = answered(rows.assign(Year=days.year, Month=days.month, Day=days.day), method=weir)
    assert "from 2023-06-20 to 2023-07-29" in said


def test_the_files_themselves_can_be_the_occasions(answered):
    first, second = (
        pd.DataFrame({"Tag": np.arange(start, start + 40) + 500, "Length": 200})
        for start in (0, 30)
    )
    study, said = answered(first, second, method=("mark_recapture", "closed"))
    assert study.data.columns["occasion"] == "File"
    assert "80 fish caught on 2 occasions, from marking to recapture" in said
    assert "10 were recaptures" in said


def test_an_area_in_another_unit_is_converted(answered):
    rows = sheets.passes_across().rename(columns={"Wetted area (m2)": "Area"})
    study, _ = answered(rows, derive="square feet")
    assert study.data.derive[study.data.columns["area_m2"]].product == ["Area", 0.3048**2]


def test_empty_cells_may_be_zeros_or_the_name_above(answered):
    rows = sheets.grid(Site=["Ash", "Elm", "Oak"], Year=sheets.YEARS)
    catch = sheets.counts(rows, 1.5)
    rows = rows.assign(Catch=np.where(catch, catch.astype(str), ""))
    rows["Site"] = rows["Site"].mask(rows["Site"].duplicated())
    _, said = answered(rows, method=("regression", ""), zero_if_empty=["Catch"], fill_down=["Site"])
    assert "at 3 sites (Ash, Elm, Oak), on 60 samples" in said


def test_unused_rows_of_a_form_can_be_left_out(answered):
    rows = sheets.fish_sheet().drop(columns=["FishNo", "CommonName"]).astype({"Length": "Int64"})
    unused = rows.iloc[[-1] * 12].assign(Length=pd.NA)
    _, said = answered(pd.concat([rows, unused]), where={"Length": {"min": 0}})
    assert "90 fish caught" in said


def test_dates_that_fit_both_orders_are_asked_about(answered):
    rows = sheets.fish_sheet().replace({"2023-08-01": "01/08/2023", "2024-08-03": "03/08/2024"})
    assert "from 2023-08-01 to 2024-08-03" in answered(rows)[1]
    assert "from 2023-01-08 to 2024-03-08" in answered(rows, date_order="mdy")[1]


def test_a_column_that_a_run_would_warn_of_is_asked_about(answered):
    """The stock is steady, but the surveys drift into a month with a third of the catch."""
    rows = sheets.grid(Year=sheets.YEARS, Site=["Ash", "Elm", "Oak", "Fir"])
    is_late = np.random.default_rng(1).random(len(rows)) < np.linspace(0, 1, len(rows))
    rows = rows.assign(Mesic=4 + 2 * is_late, Catch=sheets.counts(rows, np.where(is_late, 20, 60)))
    study, said = answered(rows, method=("regression", ""), covariates="Mesic")
    assert (study.data.columns["covariates"], study.covariates) == (["Mesic"], {"Mesic": "factor"})
    assert "was not read" not in said
    study, said = answered(rows, method=("regression", ""), covariates=None)
    assert study.data.ignore == ["Mesic"]
    assert "was not read" not in said


def test_a_row_that_would_stop_the_run_can_be_left_out(answered):
    rows = sheets.weir_days().drop(columns="Coho").astype({"Sockeye": str})
    rows.loc[5, "Sockeye"] = "1O1"
    _, said = answered(rows, method=("passage", ""), on_bad_rows="skip")
    assert "on 39 days" in said


def test_either_of_two_rows_may_be_the_header(tmp_path):
    text = sheets.broods().to_csv(index=False)
    (tmp_path / "a.csv").write_text(f"Vuosi,Kutijat,Paluu\n{text}")
    drafter = Drafter(read_tables([tmp_path / "a.csv"], tmp_path), tmp_path)
    draft = owner(header=["Brood Year", "Spawners", "Recruits"])(drafter)
    assert draft.study()["data"]["columns"]["escapement"] == "Spawners"


def started(tmp_path, rows):
    rows.to_csv(tmp_path / "a.csv", index=False)
    main(["init", str(tmp_path / "new"), "--from", str(tmp_path / "a.csv")])
    return tmp_path / "new/config.yaml"


def test_asking_again_keeps_the_users_edits_and_comments(tmp_path):
    config = started(tmp_path, sheets.finnish_passes().rename(columns={"Kpl": "Yksilöä"}))
    text = config.read_text(encoding="utf-8")
    text = text.replace("    data:", "    title: Joki # mine\n    data:")
    config.write_text(text + "\n# my last word\n", encoding="utf-8")
    Settling(config.parent).settle(owner(site="Laji", by="Koeala", count=UNSURE))
    study = load_config(config.parent).studies["new"]
    assert (study.data.columns["site"], study.by, study.title) == ("Laji", ["Koeala"], "Joki")
    assert list(study.unconfirmed) == ["data.columns.count"]

    Settling(config.parent).settle(owner(count="Yksilöä"))
    text = config.read_text(encoding="utf-8")
    assert "unconfirmed" not in text
    assert "# mine" in text and "# my last word" in text
    assert load_config(config.parent).studies["new"].data == study.data


def test_asking_again_can_change_the_method(tmp_path):
    config = started(tmp_path, sheets.weir_days())
    assert load_config(config.parent).studies["new"].method == "passage"
    ask = owner(method=("spawner_counts", ""), count="Coho", residence_days=8)
    Settling(config.parent).settle(ask)
    study = load_config(config.parent).studies["new"]
    assert (study.method, study.data.columns["count"]) == ("spawner_counts", "Coho")
    assert (study.residence_days.mean, study.unconfirmed) == (8, {})


def test_asking_again_needs_a_terminal(tmp_path, capsys):
    config = started(tmp_path, sheets.weir_days())
    before = config.read_bytes()
    assert main(["init", str(config.parent)]) == 1
    assert "need a terminal" in capsys.readouterr().err
    assert config.read_bytes() == before
