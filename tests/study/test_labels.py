import pytest

from fishcount.study.labels import Labels

LABELS = Labels.of({"BLBK": "Bull trout hybrid", "trout": "Brown trout", "3": "Mill", "A": "Falls"})


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("BLBK/large: 3 sites", "Bull trout hybrid/large: 3 sites"),
        ("A catch at site 3, and at Site A.", "A catch at site Mill, and at Site Falls."),
        ("site 30 and site 3.5", "site 30 and site 3.5"),
        ("trout and Brown trout", "Brown trout and Brown trout"),
        ("'BLBK' in BLBK.csv: add `where: BLBK`", "'BLBK' in BLBK.csv: add `where: BLBK`"),
    ],
)
def test_only_what_must_be_a_code_is_named(text, named):
    assert LABELS.in_text(text) == named


def test_a_numbered_part_does_not_lend_its_name_to_a_site():
    assert LABELS.name("3/BLBK") == "Mill/Bull trout hybrid"
    assert LABELS.within("3").name("3") == "3"
    assert LABELS.within("BLBK").name("3") == "Mill"


def test_codes_with_one_name_stay_apart():
    assert Labels.of({"RBT": "Trout", "BNT": "Trout"}).name("RBT") == "Trout (RBT)"
