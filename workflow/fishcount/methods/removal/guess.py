"""Recognises a sheet of passes."""

import re
from collections.abc import Sequence

from fishcount.study.asking import names, roles, shapes, times
from fishcount.study.asking.names import Match, Names
from fishcount.study.asking.parts import divide
from fishcount.study.asking.proposal import LIKELY, POSSIBLE, PROVEN, Guess, Proposal, Wanted
from fishcount.study.asking.questions import Choice
from fishcount.tables.files.sketch import Column

FIELD_WORK = {"": "Fished the same site several times, keeping the catch out"}

_PASS = Names("pass removal depletion sweep", "run passage fishing effort", is_label=True)
_PASS_IN_WORDS = re.compile(r"(?:pass|run|p)[\W_]*\d\d?", re.IGNORECASE)
_CATCHES = Names("pass removal depletion sweep run catch c", "passage fishing p r n fish ef")
_AREA = Names("area aream sitearea wettedarea", "surface", unless="catchment basin drainage")
_LENGTH = Names("lengthm sitelength reachlength stationlength", "length", unless="fork total mm cm")
_WIDTH = Names("width widthm sitewidth meanwidth wettedwidth")
_MOST_PASSES = 30


def guess(found: Proposal) -> None:
    runs = shapes.numbered_runs(found.sketch.columns)
    efforts = next((run for stem, run in runs.items() if names.EFFORT.match(stem)), None)
    if efforts:
        found.give("efforts", efforts, "an effort for each pass; 0 is a pass not fished")
    runs = {stem: run for stem, run in runs.items() if run != efforts and shapes.is_count(run[0])}
    passes = [] if found.matching(_PASS, _numbers_passes, Match.WHOLE) else _passes(found, runs)
    number = None if passes else _pass_number(found)
    if not (passes or number) and found.work is not None:
        passes = _passes_by_hand(found)

    site = roles.site(found)
    # With no pass column, a site's rows are its passes, whatever their dates.
    when = _when(found, site) if passes or number else list(filter(None, [times.year(found)]))
    visit = [*site, *when]
    if number and (finer := _finer_site(found, visit, number)):
        found.give("site", [*site, finer], f"{finer.name} tells some sites apart")
        visit.append(finer)
    _size(found, visit)
    if passes:
        found.counts += passes[:1]
        found.pick(
            Wanted(
                "index",
                "Which is the rapid index?",
                Names("index"),
                _is_index,
                "none",
                only_by_name=True,
            )
        )
        divide(found, visit, one_row_each=True)
    else:
        _rows_of_passes(found, visit, number, has_efforts=bool(efforts))


def _is_index(column: Column) -> bool:
    return column.name.casefold() == "index" and column.is_count


def _passes(found: Proposal, runs: dict[str, list[Column]]) -> list[Column]:
    """The columns that hold the catch of each pass, if a row is a visit."""
    if not runs or not found.sketch.has_header:
        return []
    stems = sorted(runs, key=lambda stem: (_CATCHES.rank(stem), not _falls(runs[stem])))
    whole = [stem for stem in stems if _CATCHES.match(stem) == Match.WHOLE]
    is_proven = len(whole) == 1 and len(stems) == 1
    choices = [Choice(h := shapes.headers(runs[stem]), ", ".join(h)) for stem in stems]
    none = Choice(None, "None: the passes have rows of their own")
    is_likely = _CATCHES.match(stems[0]) or _falls(runs[stems[0]])
    choices = choices[:1] if is_proven else [*choices, none] if is_likely else [none, *choices]
    text = "Which columns are the catches of the passes?"
    passes = list(
        map(found.sketch.column, found.choose("data.columns.passes", text, *choices) or [])
    )
    if passes:
        found.give("passes", passes, "numbered catches, in order")
        is_flags = max(column.numbers.max() for column in passes) <= 1
        score = PROVEN if whole else LIKELY + 0.5 if _falls(passes) and not is_flags else POSSIBLE
        found.rate(score, "it has a catch for each pass")
    return passes


def _falls(passes: Sequence[Column]) -> bool:
    return bool(passes[1].numbers.sum() < 0.8 * passes[0].numbers.sum())


def _passes_by_hand(found: Proposal) -> list[Column]:
    """For catches under headers that are not numbered."""
    counts = [column for column in found.free if shapes.is_count(column)]
    if len(counts) < 2:
        return []
    text = "Which columns are the catches of the passes? Tick none if each row is a pass."
    choices = [Choice(c.name, shapes.described(c, with_sum=True)) for c in counts]
    passes = list(map(found.sketch.column, found.tick("data.columns.passes", text, choices)))
    if passes:
        found.give("passes", passes, "the catches, in order")
    return passes


def _numbers_passes(column: Column) -> bool:
    if shapes.within(column, 0, _MOST_PASSES):
        return bool((column.numbers == 1).any() and (column.numbers == 0).mean() < 0.2)
    return bool(_passes_in_words(column))


def _passes_in_words(column: Column) -> list[str]:
    words = list(filter(_PASS_IN_WORDS.fullmatch, column.values[: 2 * _MOST_PASSES]))
    return words if len(words) > 1 else []


def _pass_number(found: Proposal) -> Column | None:
    spelled = [c for c in found.free if any("pass" in v.lower() for v in _passes_in_words(c))]
    if len(spelled) == 1:
        number: Column | None = spelled[0]
        found.give("pass", spelled[0], f"it holds values such as {spelled[0].values[0]}")
        found.named["pass"] = Match.WHOLE
    else:
        wanted = Wanted(
            "pass",
            "Which column numbers the passes?",
            _PASS,
            _numbers_passes,
            "the passes have no such column",
            suspect=lambda column: column.varies,
            expected=shapes.anything,
        )
        number = found.pick(wanted)
    if number is None:
        return None
    found.rate_by_names(["pass"], f"{number.name} numbers the passes")
    if not number.varies:
        found.rate(POSSIBLE, found.reason)
    elif found.score == POSSIBLE and _catches_fall_by(found, number):
        found.rate(LIKELY + 0.2, found.reason)
    if (words := _passes_in_words(number)) and words != number.values:
        found.add("where", {number.name: words}, "the rows that are passes")
    return number


def _catches_fall_by(found: Proposal, number: Column) -> bool:
    """Whether the rows, or some count, fall by a good step with each of a few numbers."""
    counts = [c.numbers for c in found.free if shapes.is_count(c)]
    sums = [number.cells.groupby(number.numbers).size()]
    sums += [fish.groupby(number.numbers).mean() for fish in counts]
    is_few = len(number.values) == number.numbers.max() <= 5
    return is_few and any((own.pct_change().dropna() < -0.2).all() for own in sums)


def _when(found: Proposal, site: Sequence[Column]) -> list[Column]:
    """The year; or the date, where that tells a year's visits apart."""
    years = found.matching(names.YEAR, lambda c: c.is_year)
    dated = [column for column in found.free if column.is_date]
    is_needed = dated and not (years and found.sketch.is_constant(dated[0], [*site, years[0]]))
    when = times.date(found) if is_needed else times.year(found) or times.date(found)
    return [when] if when else []


def _finer_site(found: Proposal, visit: Sequence[Column], number: Column) -> Column | None:
    """A column that parts a few visits in two, each with passes of its own."""

    def passes_each(key: Sequence[Column]) -> tuple[int, float]:
        groups = found.sketch.groups(key).max() + 1
        return groups, (found.sketch.groups([*key, number]).max() + 1) / groups

    def parts_a_few(column: Column) -> bool:
        is_other = names.SPECIES.match(column.name) or names.says(column.name, "length width")
        if column.cells.hasnans or is_other:
            return False
        groups, passes = passes_each([*visit, column])
        return 1.01 * visits < groups < 1.4 * visits and passes > 0.98 * usual_passes

    visits, usual_passes = passes_each(visit)
    finer = sorted(filter(parts_a_few, found.free), key=lambda column: len(column.values))
    choices = [Choice(column.name, shapes.described(column)) for column in finer]
    text = "Some visits have several values of these, each with its passes. Which is a site?"
    answer = found.choose("data.columns.site", text, Choice(None, "None: add them up"), *choices)
    return found.sketch.column(answer) if answer else None


def _size(found: Proposal, visit: Sequence[Column]) -> None:
    def of_the_site(column: Column) -> bool:
        return shapes.is_size(column) and found.sketch.is_constant(column, visit)

    if found.pick(
        Wanted("area_m2", "Which column is the site's area?", _AREA, of_the_site, "none")
    ):
        return roles.in_unit(found, "area_m2", roles.SQUARE_METRES)
    for role, called in (("length_m", _LENGTH), ("width_m", _WIDTH)):
        question = f"Which column is the site's {role.removesuffix('_m')}, in metres?"
        if not found.pick(Wanted(role, question, called, of_the_site, "none", only_by_name=True)):
            break
        roles.in_unit(found, role, roles.METRES, usual="metres")


def _rows_of_passes(
    found: Proposal, visit: Sequence[Column], number: Column | None, has_efforts: bool
) -> None:
    event = [*visit, number]
    count = roles.count(found, event, may_be_rows=number is not None)
    if not has_efforts:

        def of_the_pass(column: Column) -> bool:
            if number is None or not found.sketch.repeats(visit):
                return shapes.is_size(column)
            is_own = found.sketch.is_constant(column, event)
            return shapes.is_size(column) and is_own and not found.sketch.is_constant(column, visit)

        question = "Which column is the effort of each pass?"
        has_efforts = bool(
            found.pick(
                Wanted("effort", question, names.EFFORT, of_the_pass, "none", only_by_name=True)
            )
        )
    by = divide(found, event if count and number else ())
    if number is None:
        return
    has_lost_zeros = count and count.numbers.min() > 0 and roles.some_are_absent(found, event, by)
    if count and (has_lost_zeros or found.sketch.repeats([*event, *by]) > 0.1):
        found.lists_the_catch("the rows of a pass are added, and no row means no catch")
    if "layout" in found.data or (count and count.numbers.min() > 0):
        _passes_fished(found, visit, number)


def _passes_fished(found: Proposal, visit: Sequence[Column], number: Column) -> None:
    """A pass that caught nothing has no row, so only the protocol tells whether it was fished."""
    if "efforts" in found.columns or "effort" in found.columns:
        return
    numbers = number.cells.str.extract(r"(\d+)")[0].astype(float)
    last = numbers.groupby(found.sketch.groups(visit)).max().dropna()
    most, short = int(last.max()), int((last < last.max()).sum())
    if not short:
        reason = "From the field protocol, if there were further passes that caught nothing."
        return found.hint(f"passes_fished: {most}", reason)
    answer = found.choose(
        "passes_fished",
        f"{short:,} of {len(last):,} visits have no row for pass {most}. Was it fished there?",
        Choice(None, "No, or not always: a visit ended with its last row"),
        Choice(most, f"Yes: every visit had {most} passes, and some caught nothing"),
    )
    if answer:
        found.settings["passes_fished"] = Guess(most, "a pass with no row caught nothing")
