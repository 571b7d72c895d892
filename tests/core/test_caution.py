import copy
import json
import pickle

import pytest

from fishcount.core.caution import GENERAL, Caution

GAP = Caution("gap", "1951 is missing.", level="note", lowers_trust=True)


@pytest.mark.parametrize(
    "again",
    [
        lambda: Caution.of(json.loads(json.dumps(GAP.stored()))),
        lambda: pickle.loads(pickle.dumps(GAP)),
        lambda: copy.deepcopy(GAP),
    ],
)
def test_a_caution_keeps_all_its_fields_when_stored_or_copied(again):
    caution = again()
    assert caution == "1951 is missing."
    assert (caution.code, caution.level, caution.lowers_trust) == ("gap", "note", True)


def test_plain_text_opens_as_a_general_warning():
    caution = Caution.of("Something is odd.")
    assert (caution.code, caution.level, caution.lowers_trust) == (GENERAL, "warning", False)
