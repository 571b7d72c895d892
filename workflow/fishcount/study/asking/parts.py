"""Whether a column that no role reads separates populations."""

from collections.abc import Sequence

from fishcount.study.asking import names, shapes
from fishcount.study.asking.names import Match
from fishcount.study.asking.proposal import Guess, Proposal
from fishcount.study.asking.questions import Choice, Further
from fishcount.tables.advice.signs import nests
from fishcount.tables.files.sketch import Column

_MOST_PARTS = 500
_FEW_LABELS = 12
_SOME_REPEATS = 0.02


def divide(
    found: Proposal,
    key: Sequence[Column | None] = (),
    *,
    waters_apart: bool = False,
    also: Sequence[Column] = (),
    one_row_each: bool = False,
) -> list[Column]:
    """Set `by`, and return its columns.

    key: the columns that should identify a row, where the method adds no rows up.
    waters_apart: whether each river or lake is surely a population of its own.
    also: columns that probably separate populations, though their values do not show it.
    one_row_each: whether a population has a single row, if the key has no column.
    """
    if one_row_each and not any(key):
        key = [Column("", found.sketch.rows.iloc[:, 0].map(lambda _: "all"))]
    sure = [names.SPECIES, *([names.WATER] if waters_apart else [])]
    by = _distinct(found, [c for n in sure for c in found.matching(n, _splits, Match.LAST_WORD)])
    for column in found.matching(names.KIND_OF_FISH, _splits, Match.WHOLE):
        if _tells_apart(found, column, key, by):
            by.append(column)
    candidates = [
        c
        for c in found.free
        if (c in also and _is_no_alias(found, c)) or _could_divide(found, c, key, by)
    ]
    candidates = _distinct(found, sorted(candidates, key=_likeliest_first), by, nested=True)
    likely = _likely(found, candidates, key, by, also)
    if one_row_each:
        likely += _needed(found, [c for c in candidates if c not in likely], [*key, *by, *likely])
    by += _ask(found, candidates, likely)
    if by:
        held = "; ".join(f"{column.name} has {len(column.values)} values" for column in by)
        before = found.settings["by"].value if "by" in found.settings else []
        found.settings["by"] = Guess(before + shapes.headers(by), f"{held}, each estimated alone")
        found.taken += by
    return by


def _splits(column: Column) -> bool:
    return column.varies and shapes.is_label(column) and len(column.values) <= _MOST_PARTS


def _is_named(column: Column) -> bool:
    return any(kind.match(column.name) for kind in (names.SPECIES, names.KIND_OF_FISH, names.WATER))


def _likeliest_first(column: Column) -> tuple[bool, bool, bool]:
    return not _is_named(column), names.is_aside(column.name), column.is_number


def _tells_apart(
    found: Proposal, column: Column, key: Sequence[Column | None], by: Sequence[Column]
) -> bool:
    """Whether the column accounts for many of the rows that repeat the key."""
    before = found.sketch.repeats([*key, *by]) if any(key) else 0
    return before > _SOME_REPEATS and found.sketch.repeats([*key, *by, column]) <= 0.7 * before


def _could_divide(
    found: Proposal, column: Column, key: Sequence[Column | None], by: Sequence[Column]
) -> bool:
    sketch = found.sketch
    is_aside = names.says(column.name, f"{names.ASIDE} {names.SIZES} {names.TIMES}")
    if not _splits(column) or ((is_aside or column.is_time) and not _is_named(column)):
        return False
    if column.name == sketch.origin:
        return not any(sketch.is_constant(column, [own]) for own in found.taken)
    if len(column.values) > 0.6 * column.cells.count():  # it names rows, not groups of them
        return not column.is_number and any(key) and sketch.repeats(key) > 0.5
    sites = found.columns_of("site", "segment", "river")
    if sites and sketch.is_constant(column, sites) and sketch.repeats(sites) > 0:
        return _is_no_alias(found, column) and (_is_named(column) or shapes.is_text(column))
    if not column.is_number:
        is_filled = column.cells.count() > len(column.cells) / 2 or column.is_filled_down
        return is_filled or _is_named(column)
    return column.is_count and (_is_named(column) or _acts_as_a_label(found, column, key, by))


def _is_no_alias(found: Proposal, column: Column) -> bool:
    """Whether it varies, and is not just another name for nearly every site."""
    sites = found.columns_of("site", "segment", "river")
    is_nested = bool(sites) and found.sketch.is_constant(column, sites)
    is_alias = is_nested and len(column.values) > 0.7 * (found.sketch.groups(sites).max() + 1)
    return column.varies and not is_alias


def _acts_as_a_label(
    found: Proposal, column: Column, key: Sequence[Column | None], by: Sequence[Column]
) -> bool:
    """Whether whole numbers tell repeated rows apart, or hold over blocks of rows or of dates."""
    sketch = found.sketch
    if names.COUNT.match(column.name):
        return False
    if _tells_apart(found, column, key, by) and not shapes.looks_like_a_catch(column):
        is_site = names.SITE.match(column.name) > Match.NONE
        return is_site or sketch.repeats([*key, *by, column]) < _SOME_REPEATS
    if len(column.values) > _FEW_LABELS:
        return False
    known = found.columns_of("site", "segment", "river", "date", "year", "occasion", "pass")
    if shapes.comes_in_blocks(column) and not sketch.is_constant(column, known):
        return True
    dated = [own for own in found.taken if own.is_date and len(own.values) > 2 * len(column.values)]
    return sketch.repeats(dated) > 0.5 and any(nests(own.codes, column.codes) for own in dated)


def _distinct(
    found: Proposal, columns: Sequence[Column], by: Sequence[Column] = (), *, nested: bool = False
) -> list[Column]:
    """Without those that add nothing, as a species' code does beside its name."""
    kept: list[Column] = []
    for column in columns:
        if nested:
            is_known = any(found.sketch.go_together(column, other) for other in kept)
        else:
            is_known = bool(kept) and found.sketch.is_constant(column, kept)
        if not is_known and column not in by and not (by and found.sketch.is_constant(column, by)):
            kept.append(column)
    return kept


def _likely(
    found: Proposal,
    candidates: Sequence[Column],
    key: Sequence[Column | None],
    by: Sequence[Column],
    also: Sequence[Column],
) -> list[Column]:
    likely = [c for c in candidates if c in also or names.SPECIES.match(c.name)]
    labels = [column for column in candidates if _is_named(column) or not column.is_number]
    while rest := [c for c in labels if _tells_apart(found, c, key, [*by, *likely])]:
        known = [*key, *by, *likely]
        likely.append(min(rest, key=lambda c: (found.sketch.repeats([*known, c]), len(c.values))))
    return likely


def _needed(
    found: Proposal, candidates: Sequence[Column], key: Sequence[Column | None]
) -> list[Column]:
    """The columns that together leave one row for each key, where no one of them does."""
    if found.sketch.repeats([*key, *candidates]) > _SOME_REPEATS:
        return []
    needed = list(candidates)
    for column in reversed(candidates):
        others = [other for other in needed if other is not column]
        if found.sketch.repeats([*key, *others]) <= _SOME_REPEATS:
            needed = others
    return needed


def _ask(found: Proposal, candidates: Sequence[Column], likely: Sequence[Column]) -> list[Column]:
    if not candidates:
        return []
    if len(candidates) == 1:
        answer = _ask_of_one(found, candidates[0], bool(likely))
    else:
        ordered = sorted(candidates, key=lambda column: column not in likely)
        choices = [Choice(c.name, shapes.described(c), c in likely) for c in ordered]
        choices.append(Choice(Further.KEEP, "Keep only some values of a column"))
        text = "Which of these separate populations, as lakes, species or stages do?"
        answer = found.tick("by", text, choices)
    found.decline([column for column in candidates if column.name not in answer])
    if Further.KEEP in answer:
        _keep_some(found, candidates)
    return [column for column in candidates if column.name in answer]


def _ask_of_one(found: Proposal, column: Column, is_likely: bool) -> list[str | Further]:
    choices = [
        Choice(None, "No: take them together"),
        Choice(column.name, "Yes: estimate each on its own"),
    ]
    keep = Choice(Further.KEEP, "Keep only some of its values")
    text = f"Does this column separate populations? {shapes.described(column)}"
    return [found.choose("by", text, *choices[:: -1 if is_likely else 1], keep)]


def _keep_some(found: Proposal, candidates: Sequence[Column]) -> None:
    choices = [Choice(column.name, shapes.described(column)) for column in candidates]
    chosen = shapes.headers(candidates)
    if len(candidates) > 1:
        chosen = found.tick("data.where", "Of which columns?", choices)
    for column in map(found.sketch.column, chosen):
        rows = column.cells.value_counts()
        choices = [Choice(value, f"{value} ({rows[value]:,} rows)") for value in column.values]
        if kept := found.tick("data.where", f"Which values of {column.name} are kept?", choices):
            found.add("where", {column.name: kept}, "the rows to keep")
            found.taken.append(column)
