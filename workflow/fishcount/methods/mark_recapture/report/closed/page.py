"""The report of a closed population: how many fish, and what that rests on."""

from fishcount.core.names import AVERAGE
from fishcount.inference.summaries import Estimate
from fishcount.methods.mark_recapture.clean.closed.samples import FEW_RECAPTURES, Samples
from fishcount.methods.mark_recapture.compare.closed.classical import estimators
from fishcount.methods.mark_recapture.compare.details import Details
from fishcount.methods.mark_recapture.report import figures
from fishcount.methods.mark_recapture.report.closed import sections
from fishcount.methods.mark_recapture.report.closed.sections import (
    ESTIMATORS,
    MEASURE,
    abundance,
    cell,
)
from fishcount.methods.mark_recapture.settings import (
    Model,
    Settings,
)
from fishcount.report.blocks import Block, Figure, KeyFigure, Page, Summary
from fishcount.report.numbers import (
    counted,
    in_fish,
    listed,
    number,
    point,
    whole,
    with_interval,
)
from fishcount.report.sections import key_estimate, key_figure
from fishcount.study.results import Results

Study = Results[Settings, Details]

_MOST_STRATA_DRAWN = 15
_TRAP_RESPONSE = (
    "If marked fish avoid the gear the estimate is too high, and if they seek it, too low. The "
    "checks seldom show this, so use different gear to mark and to recapture."
)


def build(results: Study) -> Page:
    samples, settings = Samples.from_tables(results.data), results.settings
    row = abundance(results, samples.whole)
    recaptures = int(samples.recaptured.sum())
    keys = [
        KeyFigure("Different fish caught", whole(samples.seen.sum())),
        KeyFigure("Recaptures", whole(recaptures), f"in {len(samples.occasions)} samples"),
    ]
    if not recaptures:
        least = whole(row["q2.5"]) if row["q2.5"] < 100 else number(row["q2.5"], 2)
        return Page(
            headline="No marked fish was recaptured, so there is only a lower limit: at least "
            f"{least} fish (97.5% confidence).",
            assumption="marks being kept, and marked fish being as easy to catch as the rest. If "
            "they are not, there may be fewer fish.",
            summary=Summary(MEASURE, [], f"no recaptures; at least {least}"),
            key_figures=keys,
            answer=["With fewer fish, the samples would very probably have held a marked one."],
            sections=[sections.assumptions(), sections.working(results, samples)],
        )
    if density := results.estimate("density", samples.whole):
        keys.insert(0, key_estimate("Fish per hectare", density))
    is_thin = recaptures < FEW_RECAPTURES
    return Page(
        headline=_headline(results, samples, row),
        assumption=_assumption(results, samples),
        summary=Summary(MEASURE, [row], "few recaptures" if is_thin else ""),
        key_figures=[key_figure(MEASURE, *in_fish(row, samples.seen.sum())), *keys],
        answer=_answer(results, samples),
        sections=[
            sections.estimates(results, samples),
            sections.assumptions(),
            sections.working(results, samples),
            sections.fit(results, samples),
        ],
        left_out="random batch of the fish caught",
        comparison_notes=[
            f"`{name}` is fitted for comparison only, and is not in the average."
            for name in settings.fitted_models
            if name not in settings.models
        ],
        model_descriptions={name: _describe(m) for name, m in settings.fitted_models.items()},
    )


def _unequal_weight(results: Study) -> float:
    weights = results.analyses["all"].details["weights"]
    return sum(weights[name] for name, m in results.settings.models.items() if m.heterogeneity)


def _plain_model(settings: Settings) -> str:
    return next(n for n, m in settings.fitted_models.items() if m == Model(capture="constant"))


def _headline(results: Study, samples: Samples, row: Estimate) -> str:
    in_all = " in all" if len(samples.strata) > 1 else ""
    text = f"There were about {with_interval(*in_fish(row, samples.seen.sum()), f'fish{in_all}')}"
    if density := results.estimate("density", samples.whole):
        text += f", or {point(density)} per hectare"
    if (recaptures := samples.recaptured.sum()) < FEW_RECAPTURES:
        return f"{text}, a rough figure from only {counted(recaptures, 'recapture')}."
    if _unequal_weight(results) > 0.5:
        plain = abundance(results, samples.whole, _plain_model(results.settings))
        return f"{text}. If all were equally easy to catch, it would be about {in_fish(plain)[0]}."
    return f"{text}."


def _assumption(results: Study, samples: Samples) -> str:
    loss = results.settings.mark_loss
    marks = f"{loss.mean:.0%} of marks being lost" if loss and loss.mean else "no mark being lost"
    if _unequal_weight(results) > 0.5:
        return (
            f"{marks}, and the assumed distribution of catchability among fish. The data cannot "
            f"confirm it, and another could give far more fish, or fewer. {_TRAP_RESPONSE}"
        )
    fish = "the fish of a stratum" if len(samples.strata) > 1 else "all fish"
    return (
        f"{fish}, marked or not, being equally easy to catch, none arriving, and {marks}. The "
        "estimate is too low if some are easier to catch, and too high if fish arrive or lost "
        f"marks are not allowed for. {_TRAP_RESPONSE}"
    )


def _answer(results: Study, samples: Samples) -> list[Block]:
    settings, classical = results.settings, estimators(samples)
    labels = {AVERAGE: "Bayesian average"} | {name: name for name in settings.fitted_models}
    labels |= {name: ESTIMATORS[name][0] for name in classical}
    rows = {label: abundance(results, samples.whole, model) for model, label in labels.items()}
    panel = figures.side_by_side(results, {k: v for k, v in rows.items() if v["mean"]}, classical)
    caption = (
        "The population at the first sample: the average, each Bayesian model and, in orange, the "
        "classical estimates. Bars are 95% intervals."
    )
    blocks: list[Block] = [Figure("abundance", caption, [panel])]
    if len(samples.strata) > 1:
        rows = {name: abundance(results, name) for name in samples.strata}
        largest = sorted(rows, key=lambda name: -rows[name]["median"])[:_MOST_STRATA_DRAWN]
        panel = figures.side_by_side(results, {k: v for k, v in rows.items() if k in largest}, ())
        which = "each stratum" if len(largest) == len(rows) else "the largest strata"
        caption = (
            f"Fish in {which}, with 95% intervals. A stratum with few recaptures borrows its "
            "chance of capture from the others, in part."
        )
        blocks.append(Figure("strata", caption, [panel]))
    if unequal := [name for name, model in settings.models.items() if model.heterogeneity]:
        plain = _plain_model(settings)
        found = [
            f"the model `{name}` gives {cell(abundance(results, samples.whole, name))}"
            for name in unequal
        ]
        blocks.append(
            f"Allowing for unequal catchability, {listed(found)}. Nothing in the data shows how "
            f"many fish are too hard to catch. With every fish alike (M0), the model `{plain}` "
            f"gives {cell(abundance(results, samples.whole, plain))}, which is too low if "
            "they differ."
        )
    return blocks


def _describe(model: Model) -> str:
    name = (
        "M" + ("t" if model.capture == "varying" else "") + ("h" if model.heterogeneity else "")
    ).ljust(2, "0")
    when = "differs between samples" if model.capture == "varying" else "is the same in all samples"
    who = "differs between fish" if model.heterogeneity else "is the same for all fish of a stratum"
    return f"{name}: the chance of capture {when}, and {who}."
