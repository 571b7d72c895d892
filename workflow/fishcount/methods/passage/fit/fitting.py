"""The hand-off: what the years so far say of the next one's size, timing and roughness."""

from dataclasses import asdict
from typing import Any

from fishcount.inference.fit import Fit, FitSpec
from fishcount.inference.nig import NormalInverseGamma

_FIELDS = ("mu0", "n0", "alpha", "beta")


def hand_off(spec: FitSpec, parent: Fit | None) -> dict[str, Any]:
    """For each trait, the parent's own prior updated with the value that the parent found."""
    assert parent is not None and spec.handoff is not None
    before = parent.prior or {name: parent.spec.data[f"prior_{name}"] for name in _FIELDS}
    priors = [
        NormalInverseGamma(*(float(before[name][place]) for name in _FIELDS))
        .updated(draws)
        .retaining(spec.handoff["retain"])
        for place, draws in enumerate(parent.flat("trait").T)
    ]
    return {
        "from": parent.spec.id,
        "traits": ", ".join(spec.coords["trait_name"]),
        **{name: [asdict(prior)[name] for prior in priors] for name in _FIELDS},
    }
