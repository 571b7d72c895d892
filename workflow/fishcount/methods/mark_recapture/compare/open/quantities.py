"""Numbers of fish from a fit, and which of them the data do not identify."""

import numpy as np

from fishcount.inference.fit import Arrays
from fishcount.inference.summaries import Cell, Draws, by_group
from fishcount.methods.mark_recapture.clean.open.table import RecaptureTable
from fishcount.methods.mark_recapture.fit.open.likelihood import never_seen_after
from fishcount.methods.mark_recapture.settings import Model
from fishcount.report.numbers import listed

UNIDENTIFIED = "Not identified by the data"
TAGS_ONLY = {
    "abundance": "The tagged fish alive, not the population.",
    "recruits": "Untagged fish were not recorded, so this says nothing of recruitment.",
}
"""What quantities mean when no unmarked fish was recorded after the first release."""
_LARGEST_RATE = 1e15
_LEAST_SURVIVAL = 1e-6
SUPERPOPULATION, NET = Cell("superpopulation"), Cell("net_superpopulation")


def quantities(
    table: RecaptureTable,
    posterior: Arrays,
    intervals: list[float] | None,
    rng: np.random.Generator,
) -> Draws:
    """The draws to report. Survival and recruits go by the occasion that starts their interval."""
    posterior = {name: draws.astype(float) for name, draws in posterior.items()}
    marked, unmarked, recruits = fish_alive(table, posterior, rng)
    if table.is_tags_only:
        unmarked, recruits = 0 * unmarked + table.unmarked, 0 * recruits + table.unmarked[1:]
    starts = table.occasions[:-1]
    draws = (
        by_group("abundance", table.occasions, marked + unmarked)
        | by_group("marked", table.occasions, marked)
        | by_group("capture_probability", table.occasions, posterior["capture_probability"])
        | by_group("survival", starts, posterior["survival"])
        | by_group("recruits", starts, recruits)
    )
    if not table.is_tags_only:
        first = unmarked[..., 0] + marked[..., 0]
        draws[SUPERPOPULATION] = superpopulation(first, recruits, posterior["survival"])
        draws[NET] = first + recruits.sum(axis=-1)
    if intervals:
        rate = posterior["survival"] ** (1 / np.array(intervals))
        draws |= by_group("survival_per_unit_time", starts, rate)
    return draws


def superpopulation(first: np.ndarray, recruits: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """The fish at the first occasion, and all that joined them up to the last.

    Recruits are those alive at the end of their interval. If they arrive evenly and die at the
    others' rate, they are a share (1 - phi) / -log(phi) of the arrivals.
    """
    phi = np.clip(survival, _LEAST_SURVIVAL, 1 - 1e-9)
    return np.round(first + (recruits * np.log(phi) / (phi - 1)).sum(axis=-1))


def mean_survival(
    table: RecaptureTable, posterior: Arrays, intervals: list[float] | None, known: np.ndarray
) -> np.ndarray:
    """The geometric mean per unit of time, over the intervals that are `known`."""
    lengths = np.array(intervals or np.ones(len(table.occasions) - 1))
    survival = np.maximum(posterior["survival"][..., known].astype(float), np.finfo(float).tiny)
    return np.exp(np.log(survival).sum(axis=-1) / lengths[known].sum())


def fish_alive(
    table: RecaptureTable, posterior: Arrays, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Marked and unmarked fish alive, and recruits, drawn given the parameters and the catches.

    These are whole fish and not expected values, so never fewer than are known to be alive.
    """
    phi, p = posterior["survival"], posterior["capture_probability"]
    size, joining = posterior["expected_unmarked"], posterior["expected_recruits"]
    chi = never_seen_after(phi, p)
    unseen = (1 - p) * chi
    lives_on = _share(phi * unseen[..., 1:], chi[..., :-1])
    was_there = _share(size[..., 1:] - joining, size[..., 1:])

    # Forwards, the fish that are never caught again: marked ones, and those never caught at all.
    gone_marked, never_caught = np.zeros((2, *p.shape), dtype=np.int64)
    entering = np.concatenate([size[..., :1], joining], axis=-1)
    arrivals = rng.poisson(np.minimum(entering * unseen, _LARGEST_RATE))
    never_caught += arrivals
    for i, released in enumerate(table.never_seen_again[:-1]):
        gone_marked[..., i + 1] = rng.binomial(gone_marked[..., i] + released, lives_on[..., i])
        never_caught[..., i + 1] += rng.binomial(never_caught[..., i], lives_on[..., i])

    # Backwards, the unmarked fish that are caught now or later.
    to_be_caught = np.zeros_like(never_caught) + table.unmarked
    for i in reversed(range(phi.shape[-1])):
        earlier = rng.binomial(to_be_caught[..., i + 1], was_there[..., i])
        arrivals[..., i + 1] += to_be_caught[..., i + 1] - earlier
        to_be_caught[..., i] += earlier
    return table.marked + table.missed + gone_marked, never_caught + to_be_caught, arrivals[..., 1:]


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.clip(part / np.maximum(whole, np.finfo(float).tiny), 0, 1)


def identified(table: RecaptureTable, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Whether the data tell each capture probability and each survival, without the pooling."""
    caught_marked, seen_again = table.marked > 0, table.seen_again > 0
    capture = caught_marked & seen_again
    if model.capture == "constant":
        capture[:] = capture.any()
    elif model.survival == "constant" and capture.any():
        capture = caught_marked
    marked = capture | seen_again
    marked[0] = True
    survival = marked[:-1] & marked[1:] & ((table.marked + table.missed)[1:] > 0)
    if model.survival == "constant":
        survival[:] = survival.any()
    return capture, survival


def identified_by_all(table: RecaptureTable, models: list[Model]) -> tuple[np.ndarray, np.ndarray]:
    """As `identified`, for the average: true only where it is true of every model."""
    capture, survival = zip(*(identified(table, model) for model in models), strict=True)
    return np.all(capture, axis=0), np.all(survival, axis=0)


def notes_for(table: RecaptureTable, models: list[Model]) -> dict[Cell, str]:
    capture, survival = identified_by_all(table, models)
    known = {
        "abundance": capture,
        "capture_probability": capture,
        "marked": capture | np.r_[True, survival],
        "survival": survival,
        "survival_per_unit_time": survival,
        "recruits": capture[:-1] & capture[1:] & survival,
    }
    if table.is_tags_only:
        known["abundance"] = known["marked"]
    source = "the other occasions and the prior" if capture.any() else "the prior"
    notes = {
        Cell(quantity, table.occasions[i]): f"{UNIDENTIFIED}: it rests on {source}."
        for quantity, flags in known.items()
        for i in np.flatnonzero(~flags)
    }
    notes[SUPERPOPULATION] = _of_superpopulation(table, capture)
    notes[NET] = f"{notes[SUPERPOPULATION]} It lacks those that came and went between occasions."
    for quantity, meaning in TAGS_ONLY.items() if table.is_tags_only else ():
        for cell in (Cell(quantity, name) for name in table.occasions):
            notes[cell] = f"{meaning} {notes.get(cell, '')}".strip()
    return notes


def _of_superpopulation(table: RecaptureTable, known: np.ndarray) -> str:
    span = f"Fish present at some time from occasion {table.occasions[0]} to {table.occasions[-1]}."
    if not known.any():
        return f"{span} {UNIDENTIFIED}: it rests on the prior."
    unknown = [name for name, is_known in zip(table.occasions, known, strict=True) if not is_known]
    borrowed = f" It takes capture at {listed(unknown)} to be like that of the other occasions."
    return span + borrowed * bool(unknown)
