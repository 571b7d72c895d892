"""The rows and the curves of the covariates' effects."""

import numpy as np

from fishcount.core.caution import Caution
from fishcount.inference.design import Design, Profile
from fishcount.inference.summaries import Cell
from fishcount.methods.removal.compare import scatter
from fishcount.methods.removal.compare.estimates import Estimates
from fishcount.methods.removal.fit.effects import Designs
from fishcount.report.numbers import listed

ON_DENSITY, ON_CAPTURE = "covariate_effect", "capture_effect"


def add_effects(estimates: Estimates) -> dict[str, list[Profile]]:
    """Add a row for each effect, and return the average's curves by quantity."""
    found: dict[str, dict[str, tuple[Design, np.ndarray]]] = {ON_DENSITY: {}, ON_CAPTURE: {}}
    for model, fit in estimates.fits.items():
        if "effect" in fit.posterior:
            density, capture = Designs.of(fit.spec)
            draws = np.split(fit.posterior["effect"].astype(float), [len(density.columns)], axis=2)
            found[ON_DENSITY][model] = density, draws[0]
            found[ON_CAPTURE][model] = capture, scatter.wider(draws[1], estimates.widening(model))
    profiles = {quantity: _add(estimates, quantity, models) for quantity, models in found.items()}
    return {quantity: own for quantity, own in profiles.items() if own}


def _add(
    estimates: Estimates, quantity: str, models: dict[str, tuple[Design, np.ndarray]]
) -> list[Profile]:
    cells: dict[Cell, dict[str, np.ndarray]] = {}
    curves: dict[str, dict[str, np.ndarray]] = {}
    holder: dict[str, Design] = {}
    for model, (design, coefficients) in models.items():
        if design.columns:
            for cell, draws in design.effects(coefficients, quantity).items():
                cells.setdefault(cell, {})[model] = draws
            for header, draws in design.profile_draws(coefficients).items():
                curves.setdefault(header, {})[model], holder[header] = draws[None], design
    for cell, by_model in cells.items():
        estimates.add_overall(quantity, by_model, group=cell.group)
    return [
        profile
        for header, by_model in curves.items()
        for profile in holder[header].profiles({header: estimates.mixed(by_model)})
    ]


def of_constant_covariates(estimates: Estimates) -> list[Caution]:
    """A warning of covariates that have had one value so far, and so can have no known effect."""
    designs = (Designs.of(fit.spec) for fit in estimates.fits.values())
    terms = (term for own in designs for design in own for term in design.terms)
    constant = [t.header for t in terms if len(t.levels or set(t.span)) == 1]
    text = (
        f"Every site has the same {listed(list(dict.fromkeys(constant)))}, so nothing shows what "
        "another value would do. Any effect that is given is the prior's."
    )
    return [Caution("covariate_constant", text, level="note")] if constant else []
