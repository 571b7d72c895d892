"""`add_up`: a further part, whose draws are the sums of other parts' draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypedDict

import numpy as np

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.errors import FishcountError
from fishcount.inference.sampling import rng_for
from fishcount.inference.summaries import Cell, Draws, summarise
from fishcount.study.analysis import Analysis
from fishcount.study.goals.status import WHOLE, with_status
from fishcount.study.results import Results
from fishcount.study.settings import StudySettings
from fishcount.study.totals.settings import TOTAL
from fishcount.tables.reader import Reader
from fishcount.tables.record.ledger import Ledger
from fishcount.tables.record.problems import first_few, quoted
from fishcount.tables.steps.settings import UNKNOWN_CLASS
from fishcount.tables.values.cells import header_key

LOWER_LIMIT = "A lower limit"
_SUMS_ALREADY = ("total", "all", "both", "combined", "pooled", "overall")
_DRAWS = 4000
_MANY_UNMEASURED = 0.1


class Addend(TypedDict):
    """A part's place in a total. It is known even if the part is never fitted."""

    total: str
    """The total's label."""
    caught: list[tuple[str, str, int | None, float]]
    """A `Cell`, with the fish that are known to be there."""


def addend_of(settings: StudySettings, reader: Reader) -> Addend | None:
    """For the reader of one part, after the method's cleaning."""
    if not settings.add_up:
        return None
    added = [name for name in reader.part if header_key(name) in map(header_key, settings.add_up)]
    for name in added:
        if header_key(reader.part[name]) in _SUMS_ALREADY:
            raise FishcountError(
                f"{quoted(name)} has the value {quoted(reader.part[name])}, so `add_up` would "
                "count those fish twice. Leave it out with `where`."
            )
    label = "/".join(TOTAL if name in added else value for name, value in reader.part.items())
    return {"total": label, "caught": [(*cell, fish) for cell, fish in reader.caught.items()]}


def with_totals(whole: Results, of_parts: Mapping[str, Addend | None]) -> Results:
    """A study's results with its totals first among its parts."""
    addends = {part: addend for part, addend in of_parts.items() if addend}
    totals = {}
    unfitted = dict(whole.unfitted)
    for label in dict.fromkeys(addend["total"] for addend in addends.values()):
        own = {part: addend for part, addend in addends.items() if addend["total"] == label}
        total = _total(whole, label, own)
        if total.rows["estimates"]:
            totals[label] = total
        else:
            unfitted[label] = "None of its parts has an estimate to add up."
    return replace(whole, parts={**totals, **whole.parts}, unfitted=unfitted) if addends else whole


def _total(whole: Results, label: str, addends: Mapping[str, Addend]) -> Results:
    settings = whole.settings
    parts = {part: whole.parts[part] for part in addends if part in whole.parts}
    draws = {part: _shuffled(results) for part, results in parts.items()}
    caught = {
        part: {Cell(*row[:3]): row[3] for row in addend["caught"]}
        for part, addend in addends.items()
    }
    together = {own.quantity for own in settings.additive if own.errs_together}
    sums: Draws = {}
    notes: dict[Cell, str] = {}
    lacking: dict[Cell, list[str]] = {}
    for cell in dict.fromkeys(cell for own in draws.values() for cell in own):
        terms = [own[cell] for own in draws.values() if cell in own]
        sums[cell] = _sum(terms, cell.quantity in together)
        if absent := [part for part in addends if cell not in draws.get(part, ())]:
            lacking[cell] = absent
            sums[cell] += sum(caught[part].get(cell, 0) for part in absent)
        notes[cell] = _note(cell, parts, absent, caught)

    estimates = summarise(AVERAGE, sums, notes)
    # A lower limit cannot be held against a goal.
    complete = {cell: own for cell, own in sums.items() if cell not in lacking}
    analysis: Analysis = with_status(Analysis(estimates, draws=complete), settings.for_part(label))
    return Results(
        whole.name,
        settings,
        {},
        Ledger(),
        {"all": analysis},
        [],
        [*_cautions(parts, lacking), *_unmeasured(caught)],
        part=label,
        published=whole.published,
        summed=tuple(addends),
    )


def _shuffled(part: Results) -> Draws:
    """A part's draws in a random order, since every part's come model by model, from one seed."""
    found = {cell: own for a in part.analyses.values() for cell, own in a.draws.items()}
    additive = {own.quantity for own in part.settings.additive}
    order = rng_for(part.settings.sampler.seed, "add_up", part.part).permutation(_DRAWS) / _DRAWS
    return {
        cell: own[(order * len(own)).astype(int)]
        for cell, own in found.items()
        if cell.quantity in additive
    }


def _sum(terms: Sequence[np.ndarray], errs_together: bool) -> np.ndarray:
    """Adding the lowest draws to the lowest gives the widest interval that the parts allow."""
    return np.sum(np.sort(terms) if errs_together else terms, axis=0, dtype=float)


def _note(
    cell: Cell,
    parts: Mapping[str, Results],
    absent: Sequence[str],
    caught: Mapping[str, Mapping[Cell, float]],
) -> str:
    sentences = []
    if counted := [part for part in absent if cell in caught[part]]:
        sentences.append(f"{LOWER_LIMIT}: it has only the catch of {first_few(counted)}.")
    if unknown := [part for part in absent if part not in counted]:
        sentences.append(f"{LOWER_LIMIT}: it has nothing of {first_few(unknown)}.")
    holders: dict[str, list[str]] = {}
    for part, results in parts.items():
        if part not in absent and (row := results.estimate(*cell)) and row["note"]:
            holders.setdefault(row["note"], []).append(part)
    for note, labels in holders.items():
        sentences.append(note if len(labels) == len(parts) else f"{first_few(labels)}: {note}")
    return " ".join(sentences)


def _cautions(parts: Mapping[str, Results], lacking: Mapping[Cell, list[str]]) -> list[Caution]:
    found = []
    if lacking:
        absent = first_few(dict.fromkeys(part for own in lacking.values() for part in own))
        places = [
            str(cell.year or cell.group) for cell in lacking if cell.group not in WHOLE or cell.year
        ]
        is_general = any(cell.group in WHOLE and not cell.year for cell in lacking)
        where = "" if is_general else f" for {first_few(dict.fromkeys(places))}"
        found.append(
            Caution(
                "total_is_lower_limit",
                f"The total{where} is a lower limit, since there is no estimate of {absent} to "
                "add. Join a thin class to its neighbour; if rows of no fish are left out, add "
                "`layout: catch_list`.",
            )
        )
    if doubted := [label for label, part in parts.items() if not part.is_trusted]:
        text = f"The total is no surer than {first_few(doubted)}; see the warnings there."
        found.append(Caution("total_of_doubtful_parts", text, level="note", lowers_trust=True))
    return found


def _unmeasured(caught: Mapping[str, Mapping[Cell, float]]) -> list[Caution]:
    fish = {part: sum(own.values()) for part, own in caught.items()}
    unknown = sum(own for part, own in fish.items() if UNKNOWN_CLASS in part.split("/"))
    if unknown <= _MANY_UNMEASURED * sum(fish.values()):
        return []
    text = (
        f"{unknown / sum(fish.values()):.0%} of the catch is in the class {UNKNOWN_CLASS}. If only "
        "the first fish of each catch were measured, the other classes seem never to run out, and "
        "the total may be far too high. Then take the classes out of `by`."
    )
    return [Caution("many_unmeasured", text, lowers_trust=True)]
