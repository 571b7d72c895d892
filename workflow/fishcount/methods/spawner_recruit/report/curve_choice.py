"""The spawners at MSY on each curve, by name, since the data seldom choose between curves."""

from dataclasses import dataclass

from fishcount.inference.summaries import Estimate
from fishcount.methods.spawner_recruit.compare.details import Details
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.blocks import KeyFigure
from fishcount.report.numbers import listed, point, span
from fishcount.report.sections import key_estimate
from fishcount.study.results import Results

NAMES = {"ricker": "Ricker", "beverton_holt": "Beverton-Holt"}
NOTABLE_RATIO = 1.25


@dataclass(frozen=True)
class CurveChoice:
    peaks: dict[str, Estimate]
    """By the curve's name, the corrected spawners at MSY of its best-weighted model."""
    weights: dict[str, float]
    """Of all the models with that curve."""

    @classmethod
    def of(cls, results: Results[Settings, Details], details: Details) -> "CurveChoice":
        peaks: dict[str, Estimate] = {}
        weights: dict[str, float] = {}
        for model, weight in sorted(details["weights"].items(), key=lambda item: item[1]):
            name = NAMES[results.settings.models[model].recruitment]
            weights[name] = weights.get(name, 0) + weight
            if row := results.estimate("s_msy_corrected", model=model):
                peaks[name] = row
        return cls({name: peaks[name] for name in NAMES.values() if name in peaks}, weights)

    @property
    def matters(self) -> bool:
        medians = [row["median"] for row in self.peaks.values()]
        return bool(medians) and max(medians) > NOTABLE_RATIO * min(medians)

    @property
    def basis(self) -> str:
        """What the average's figure rests on, where the choice does not matter."""
        names = listed(list(self.peaks))
        return f"the {names} curves, which agree" if len(self.peaks) > 1 else f"the {names} curve"

    def each(self, *, intervals: bool) -> str:
        """The sentence for curves that disagree."""
        first, second = (
            f"{point(row)} spawners on the {name} curve"
            + (f" (95% interval {span(row)})" if intervals else "")
            for name, row in self.peaks.items()
        )
        return (
            f"The long-run yield is greatest at about {first}, but at {second}. The choice of "
            "curve is yours."
        )

    def key_figures(self) -> list[KeyFigure]:
        return [key_estimate(f"Spawners at MSY, {name}", row) for name, row in self.peaks.items()]

    def advice(self, average: Estimate | None) -> str:
        shares = listed([f"{self.weights[name]:.0%} to {name}" for name in self.peaks])
        return (
            f"Every other figure here averages the curves, giving {shares}; that puts the peak at "
            f"{point(average)} spawners. These weights are weak evidence, so choose by what is "
            "known of the stock. Ricker suits one whose returns fall when spawners crowd, and "
            "Beverton-Holt one limited by rearing space. To fit one alone, set "
            "`models: {ricker: {recruitment: ricker}}`, or the same with `beverton_holt`."
        )
