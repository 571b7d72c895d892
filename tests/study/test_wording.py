"""Warnings that can be read: short, and each kind said once."""

import ast

import pandas as pd

from fishcount.api import plan_parts
from fishcount.core.caution import Caution
from fishcount.study.cautions.merging import merged, of_parts
from support import REPO

MOST_WORDS = 50
"""The aim is about 40. Each value that is filled in counts as one."""


def longest_text(node, scopes, depth=0):
    """The longest text that an expression can give, as far as its own file shows."""

    def of(*nodes):
        return max((longest_text(n, scopes, depth + 1) for n in nodes), key=len, default="X")

    match node if depth < 8 else None:
        case ast.Constant(value=str(text)):
            return text
        case ast.JoinedStr(values=parts):
            return "".join(map(of, parts))
        case ast.BinOp(left=left, right=right):
            return of(left) + of(right)
        case ast.IfExp(body=body, orelse=other):
            return of(body, other)
        case ast.Dict(values=values):
            return of(*values)
        case ast.FormattedValue(value=inner) | ast.Subscript(value=inner):
            return of(inner)
        case ast.Call(func=ast.Attribute(attr="format", value=inner)):
            return of(inner)
        case ast.Call(func=ast.Name(id=name)):
            called = [f for f in scopes[-1] if isinstance(f, ast.FunctionDef) and f.name == name]
            inside = [list(ast.walk(function)) for function in called]
            returned = [(n.value, own) for own in inside for n in own if isinstance(n, ast.Return)]
            texts = (longest_text(value, [own, scopes[-1]], depth + 1) for value, own in returned)
            return max(texts, key=len, default="X")
        case ast.Name(id=name):
            given = [n for scope in scopes for n in scope if isinstance(n, ast.Assign)]
            return of(*(n.value for n in given if ast.unparse(n.targets[0]) == name))
    return "X"


def warnings_in(path):
    module = ast.parse(path.read_text(encoding="utf-8")).body
    for statement in module:
        own = list(ast.walk(statement))
        for node in own:
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Caution" and node.args[1:]:
                yield node.lineno, longest_text(node.args[1], [own, module])


def test_no_warning_is_much_over_forty_words():
    words = {
        f"{path.relative_to(REPO)}:{line}": len(text.split())
        for path in (REPO / "workflow/fishcount").rglob("*.py")
        for line, text in warnings_in(path)
    }
    assert sum(count > 20 for count in words.values()) > 100
    too_long = [f"{place} has {count}" for place, count in words.items() if count > MOST_WORDS]
    assert not too_long, "\n".join(too_long)


def test_one_kind_is_one_warning_with_its_advice_once():
    found = merged(
        [
            Caution("odd", "a.csv, line 2: is huge. Check it."),
            Caution("other", "Something else."),
            Caution("odd", "b.csv, line 5: is huge. Check it.", lowers_trust=True),
            Caution("odd", "a.csv, line 9: is tiny. Check it."),
        ]
    )
    assert found == [
        "a.csv, line 2, b.csv, line 5: is huge. a.csv, line 9: is tiny. Check it.",
        "Something else.",
    ]
    assert [caution.lowers_trust for caution in found] == [True, False]


def test_what_a_merged_warning_has_no_room_for_becomes_a_note():
    first, *rest = merged(Caution("odd", f"Fault {n}. Mend it.") for n in range(5))
    assert first.startswith("Fault 0. Fault 1. Fault 2. ")
    assert [(c.level, c) for c in rest] == [("note", f"Fault {n}. Mend it.") for n in (3, 4)]


def test_plain_texts_of_earlier_releases_are_not_of_one_kind():
    assert merged(map(Caution.of, ["One.", "Two."])) == ["One.", "Two."]


def test_an_overview_names_the_parts_that_share_a_kind():
    shared = Caution("file", "Of the file.")
    parts = {name: [shared, Caution("few", f"Only {n} fish.")] for n, name in enumerate("ABC")}
    assert of_parts(parts, 3) == ["Of the file.", "A (and likewise B, C): Only 0 fish."]


def test_advice_keeps_what_the_study_has_already():
    rows = pd.DataFrame(
        {"year": [*range(2010, 2020)] * 2, "count": range(5, 65, 3), "Lake": "Long"}
    )
    rows["Species"] = ["pike"] * 10 + ["perch"] * 10
    (warning,) = plan_parts("regression", rows, by="Lake")[1]["Long"].ledger.warnings
    assert "`by: [Lake, Species]`" in warning
