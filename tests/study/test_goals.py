import numpy as np
import pytest
from scipy import stats

from fishcount.errors import FishcountError
from fishcount.inference.summaries import Cell, summarise
from fishcount.pipeline.config import validate_config
from fishcount.study.analysis import Analysis
from fishcount.study.goals.status import with_status

NORMAL = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
CLASSES = {"of": "spawners", "classes": {"good": 100, "poor": 0}}


def settings_of(method="spawner_counts", **keys):
    study = {"method": method, "data": {"files": ["a.csv"]}, **keys}
    return validate_config({"studies": {"s": study}}).studies["s"]


def status(draws, part="", **keys):
    """Each row of status, as (group, year) to its chance."""
    analysis = Analysis(summarise("average", draws), draws=draws)
    rows = with_status(analysis, settings_of(**keys).for_part(part)).estimates
    return {(r["group"], r["year"]): r["mean"] for r in rows if r["quantity"] == "status"}


def rivers(**centres):
    return {Cell("spawners", name, 2024): centre + NORMAL for name, centre in centres.items()}


def test_the_chances_of_a_range_are_the_areas_under_the_posterior():
    found = status(rivers(total=100), escapement_goal=[99, 102])
    areas = np.diff(stats.norm.cdf([-np.inf, -1, 2, np.inf]))
    assert list(found) == [("below", 2024), ("within", 2024), ("above", 2024)]
    assert list(found.values()) == pytest.approx(areas, abs=1e-3)


def test_a_range_holds_its_ends_and_one_number_is_met_by_reaching_it():
    draws = {Cell("spawners"): np.array([5, 6, 12, 13])}
    assert list(status(draws, escapement_goal=[6, 12]).values()) == [0.25, 0.5, 0.25]
    assert status(draws, escapement_goal=6) == {("below", None): 0.25, ("above", None): 0.75}


def test_one_goal_is_for_the_total_of_the_rivers_and_classes_are_for_each():
    draws = rivers(A=60, B=70, total=130)
    assert status(draws, escapement_goal=100) == {
        ("total/below", 2024): 0,
        ("total/above", 2024): 1,
    }
    likeliest = {group for (group, _), chance in status(draws, status=CLASSES).items() if chance}
    assert likeliest == {"A/poor", "B/poor", "total/good"}


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("coho/wild", {"total/above", "A/below"}),
        ("coho/hatchery", {"total/below", "A/below"}),
        ("chum/wild", {"B/above"}),
        ("pink/wild", set()),
    ],
)
def test_a_map_gives_each_part_and_river_its_own_goal(part, expected):
    goals = {"coho/hatchery": 500, "coho": 100, "coho/A": 80, "chum/B": 10}
    found = status(rivers(A=60, B=70, total=130), part, escapement_goal=goals)
    assert {group for (group, _), chance in found.items() if chance} == expected


@pytest.mark.parametrize(
    ("goal", "judged"),
    [
        (100, {"coho/total", "chum/total"}),
        ({"coho": 100, "wild": 50}, {"coho/total", "coho/wild", "chum/wild"}),
        ({"chum/total": 100}, {"chum/total"}),
    ],
)
def test_a_goal_is_for_the_total_of_parts_that_are_added_up(goal, judged):
    keys = {"by": ["species", "origin"], "add_up": "origin", "escapement_goal": goal}
    parts = [f"{species}/{origin}" for species in ("coho", "chum") for origin in ("wild", "total")]
    assert {part for part in parts if status(rivers(total=90), part, **keys)} == judged


def test_draws_under_the_lowest_class_have_a_class_of_their_own():
    found = status(rivers(A=100), status={"of": "spawners", "classes": {"good": 100}})
    assert found == {("below good", 2024): 0.5, ("good", 2024): 0.5}


def test_a_regression_has_a_status_in_each_year():
    draws = {Cell("index", "2020"): 50 + NORMAL, Cell("index", "2021"): 150 + NORMAL}
    found = status(draws, method="regression", status=CLASSES | {"of": "index"})
    assert [key for key, chance in found.items() if chance] == [("poor", 2020), ("good", 2021)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"escapement_goal": [12, 6]}, "lower end"),
        ({"escapement_goal": [6, 0, 12, 0]}, "no commas"),
        ({"escapement_goal": "6000-12000"}, "a range, such as"),
        ({"escapement_goal": {"A": 0}}, "above 0"),
        ({"escapement_goal": 5, "method": "removal"}, "give `status"),
        ({"status": {"of": "x", "class": {"a": 0}}}, "did you mean 'classes'"),
        ({"status": {"classes": {"a": 0}}}, "status.of: is required"),
        ({"status": {"A": {"of": "x", "classes": {"a": 0, "b": 0}}}}, "same lower limit"),
    ],
)
def test_a_mistake_is_named_once(keys, message):
    with pytest.raises(FishcountError, match=message) as refusal:
        settings_of(**keys)
    assert len(str(refusal.value).splitlines()) == 2
