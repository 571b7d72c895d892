"""What a reader must know before trusting the answer.

The `of_` functions give warnings for the top of the report. The sentences that they draw on also
stand beside the reference points, where a milder case is enough.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtr

from fishcount.core.caution import Caution
from fishcount.core.names import AVERAGE
from fishcount.inference.fit import Fit
from fishcount.inference.summaries import Cell, Draws
from fishcount.methods.spawner_recruit.compare.details import Details, Experience, Shift
from fishcount.methods.spawner_recruit.compare.quantities import chance_unviable
from fishcount.methods.spawner_recruit.fit.broods import Broods
from fishcount.report.numbers import chance, listed, number

NOTABLE_MOVE, LARGE_MOVE = 0.1, 0.5
"""Of spawners at MSY under another prior."""
LOW_CONTRAST, VERY_LOW_CONTRAST = 4, 3
"""The most spawners over the fewest."""
_MAY_NOT_REPLACE = 0.1
_HELD_BACK = {
    "productivity": "The harvest rate at MSY is probably too low",
    "half_saturation": "The spawners at MSY are probably too few",
    "process_variance": "The intervals are probably too narrow",
    "observation_variance": "The counts are probably trusted too far",
}


def of_stock(details: Details, mixed: Draws) -> list[Caution]:
    found, seen = [], details["experience"]
    if "ranges" in details:
        if (failing := chance_unviable(mixed)) >= _MAY_NOT_REPLACE:
            found.append(
                Caution(
                    "may_not_replace",
                    f"The chance is {chance(failing)} that the stock cannot replace itself even "
                    "with no fishing. It would then sustain no harvest at all, and the yields "
                    "here would be too high.",
                )
            )
        if len(seen["unreplaced"]) >= 3 and seen["recent_return"] < 1:
            found.append(Caution("broods_failing", replacement(seen)))
    if seen["shift"] and seen["shift"]["beyond_spells"]:
        found.append(Caution("productivity_shift", shifted(seen["shift"])))
    return found


def of_yield(details: Details, mixed: Draws) -> list[Caution]:
    """Warnings about the spawners at MSY, for a study whose answer that is."""
    best, seen = float(np.median(mixed[Cell("s_msy_corrected")])), details["experience"]
    texts = {
        "beyond_the_record": beyond_experience(seen, best),
        "little_contrast": little_contrast(seen, VERY_LOW_CONTRAST),
        "depends_on_prior": prior_dependence(details, best, LARGE_MOVE),
    }
    # A goal that is set on better times does harm even if the fall is only a long bad spell.
    if (shift := seen["shift"]) and shift["ratio"] < 1 and not shift["beyond_spells"]:
        texts["productivity_shift"] = shifted(shift)
    return [Caution(code, text) for code, text in texts.items() if text]


def of_priors(fits: Sequence[Fit]) -> list[Caution]:
    names = ["productivity", "process_variance", "observation_variance"]
    if not fits[0].spec.data["flat_prior"]:
        names.append("half_saturation")
    # A parameter beyond 2.5 scales of its prior is being held back by it.
    return [
        Caution(
            "prior_too_tight",
            f"{_HELD_BACK[name]}: the data favour a higher {name.replace('_', ' ')} than its "
            f"prior allows. Add `priors: {{{name}_sd: {_wider(fits, name)}}}`.",
        )
        for name in names
        if name in fits[0].posterior
        and any(np.median(fit.flat(name)) > 2.5 * fit.spec.data[f"{name}_sd"] for fit in fits)
    ]


def _wider(fits: Sequence[Fit], name: str) -> str:
    """A scale for the prior that leaves the estimate room."""
    largest = max(float(np.median(fit.flat(name))) for fit in fits)
    return f"{float(f'{2 * largest:.1g}'):.12g}"


def of_hindcasts(details: Details) -> list[Caution]:
    record = details["skill"].get(AVERAGE)
    if not record or bdtr(record["inside_95"], record["years"], 0.95) >= 0.025:
        return []
    return [
        Caution(
            "intervals_too_narrow",
            "The run may well fall outside the forecast's interval. Tested on past years, only "
            f"{record['inside_95']} of {record['years']} runs fell inside their 95% intervals. "
            "Plan for a wider range.",
        )
    ]


def units_differ(broods: Broods) -> Caution:
    return Caution(
        "units_differ",
        f"No yield is given: at {number(broods.typical_return, 2)} recruits per spawner, the two "
        "cannot be adults in one unit. For a yield, give recruits as the spawners that they would "
        "become with no fishing.",
    )


def replacement(seen: Experience) -> str:
    recent, failed = seen["recent"], seen["unreplaced"]
    broods = f"the last {len(recent)} complete broods"
    together = f"{number(seen['recent_return'], 2)} recruits per spawner"
    if not failed:
        return f"Each of {broods} replaced itself; together they gave {together}."
    selves = "itself" if len(failed) == 1 else "themselves"
    return (
        f"{len(failed)} of {broods} failed to replace {selves} ({listed(failed)}): fewer fish "
        f"returned, before any harvest, than had spawned. Together they all gave {together}."
    )


def shifted(shift: Shift) -> str:
    side, wrong = ("lower", "overstate") if shift["ratio"] < 1 else ("higher", "understate")
    opening = "has shifted" if shift["beyond_spells"] else "may have shifted, or be in a long spell"
    return (
        f"Productivity {opening}: from the {shift['year']} brood on, the same spawners have given "
        f"about {abs(shift['ratio'] - 1):.0%} {side} returns than before. The reference points "
        f"blend both periods, so they {wrong} what the stock yields while this lasts."
    )


def beyond_experience(seen: Experience, best: float) -> str:
    if 0 < best < seen["fewest_spawners"]:
        limit, side = f"fewer than about {number(seen['fewest_spawners'], 2)}", "below"
    elif best > seen["most_spawners"]:
        limit, side = f"more than about {number(seen['most_spawners'], 2)}", "above"
    else:
        return ""
    return (
        f"No brood came from {limit} spawners, and the estimate of spawners at MSY is {side} "
        "that. The reference points rest on the assumed curve and the priors, not on experience "
        "of such numbers."
    )


def little_contrast(seen: Experience, least: float) -> str:
    fewest, most = seen["fewest_spawners"], seen["most_spawners"]
    if most >= least * fewest:
        return ""
    return (
        f"Spawners have ranged only from {number(fewest, 2)} to {number(most, 2)}, too little to "
        "show the curve's shape. Such data tend to make a stock look more productive than it is, "
        "and spawners at MSY too few."
    )


def prior_dependence(details: Details, best: float, least: float) -> str:
    moved = [
        f"{number(other['median'], 2)} ({other['median'] / best - 1:+.0%}) with "
        f"`{other['setting']}`"
        for other in details.get("other_priors", [])
        if best and abs(other["median"] / best - 1) >= least
    ]
    if not moved:
        return ""
    return (
        f"The spawners at MSY depend on the prior. The corrected estimate of {number(best, 2)} "
        f"would be about {listed(moved)} under `priors`."
    )
