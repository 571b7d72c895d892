"""What the covariates do to density and to the chance of capture."""

import numpy as np
from scipy.special import expit, logit

from fishcount.methods.removal.compare.effects import ON_CAPTURE, ON_DENSITY
from fishcount.methods.removal.report.view import View
from fishcount.report.blocks import Block, Section
from fishcount.report.effects import effects_figure


def section(study: View) -> Section:
    profiles, blocks = study.details.get("effects", {}), list[Block]()
    if ON_DENSITY in profiles:
        caption = (
            "How density goes with each covariate when the others are held fixed, with 95% "
            "intervals. The dashed line is an average site. These are patterns, and not causes."
        )
        blocks.append(effects_figure(profiles[ON_DENSITY], "Relative density", caption=caption))
    if ON_CAPTURE in profiles and (usual := study.row("mean_capture_probability")):
        centre = logit(np.clip(usual["median"], 1e-6, 1 - 1e-6))
        figure = effects_figure(
            profiles[ON_CAPTURE],
            "Caught in one pass (%)",
            name="capture_effects",
            show=lambda effect: 100 * expit(centre + effect),
            caption="How the share of fish that a first pass catches goes with each covariate. The "
            "95% intervals are of the difference from an average site, which is the dashed line.",
        )
        blocks.append(figure)
    when = "" if study.year is None else f" in {study.year}"
    return Section(f"What the covariates show{when}", blocks)
