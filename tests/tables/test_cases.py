"""The real files behind the worked cases."""

from pathlib import Path

import pytest
import yaml

from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.settings import DataSettings

CASES = Path(__file__).parents[3] / "shared" / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="../shared/cases is absent")

YEAR = Role("year", "integer")
REGRESSION = [Role("predictor", "number"), Role("response", "number")]
PASSES = [Role("site", "label", many=True), Role("passes", "count", missing="keep", many=True)]
SURVEYS = [
    Role("river", "label", required=False),
    Role("date", "date"),
    YEAR,
    Role("day_of_year", "integer"),
    Role("count", "number", missing="drop", minimum=0),
]
SURVEY_DAY = [[("date",), ("year", "day_of_year")]]
EVENTS = [
    YEAR,
    Role("month", "integer", minimum=1, maximum=12),
    Role("segment", "label", choices=("M", "LM", "UM", "FM")),
    Role("count", "count"),
    Role("distance_m", "number", missing="keep"),
]
RECAPTURES = [Role("caught", "count"), Role("recaptures", "count", missing="keep", many=True)]


def case_reader(name):
    (study,) = yaml.safe_load((CASES / name / "config.yaml").read_text())["studies"].values()
    return Reader(DataSettings(**study["data"]), CASES / name)


@pytest.mark.parametrize(
    ("name", "roles", "one_of", "rows"),
    [
        ("bristol-bay", REGRESSION, [], 50),
        ("falcon-pairs", REGRESSION, [], 40),
        ("falcon-success", [*REGRESSION, Role("trials", "count")], [], 40),
        ("kokanee", SURVEYS, SURVEY_DAY, 754),
        ("okanagan", SURVEYS, SURVEY_DAY, 151),
        ("nivelle", PASSES, [], 33),
        ("simonson-lyons", PASSES, [], 58),
        ("par-pond", RECAPTURES, [], 6),
        ("sandusky", EVENTS, [], 1163),
    ],
)
def test_case_reads_without_complaint(name, roles, one_of, rows):
    reader = case_reader(name)
    frame = reader.read(roles, one_of=one_of)
    reader.check()
    assert len(frame) == rows
    # Simonson and Lyons misspell two species.
    assert [w for w in reader.ledger.warnings if "Pimpehales" not in w] == []


def test_skagit_files_join_on_year():
    reader = case_reader("skagit")
    frame = reader.read_joined(
        [
            YEAR,
            Role("escapement", "number", missing="keep"),
            Role("catch", "number"),
            Role("ages", "number", many=True),
            Role("covariates", "number", many=True),
        ],
        on="year",
    )
    reader.check()
    assert frame["year"].tolist() == list(range(1978, 2021))
    assert frame.loc[0, ["escapement", "catch", "covariates:NPGO"]].tolist() == [5757, 1158, -0.75]


def test_chase_river_lines():
    assert len(case_reader("chase-river").lines("chase.inp")) >= 394
