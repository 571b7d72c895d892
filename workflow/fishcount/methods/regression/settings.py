"""Settings of the regression method."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishcount.study.covariates.settings import CovariateModel, CovariateSettings
from fishcount.study.settings import Name

Family = Literal["gaussian", "lognormal", "poisson", "negative_binomial", "binomial", "tweedie"]
KINDS: dict[Family, str] = {
    "gaussian": "measurement",
    "lognormal": "measurement",
    "poisson": "count",
    "negative_binomial": "count",
    "binomial": "proportion",
    "tweedie": "catch weight",
}
"""Only families of one kind can be compared and averaged."""
LOG_LINKED: tuple[Family, ...] = ("lognormal", "poisson", "negative_binomial", "tweedie")
LINKS: dict[Family, str] = {
    "gaussian": "identity",
    "binomial": "logit",
    **dict.fromkeys(LOG_LINKED, "log"),
}
CHANCE_ALONE: tuple[Family, ...] = ("poisson", "binomial")
"""These have no parameter for the scatter of rows."""


class Model(CovariateModel):
    family: Family | None = Field(
        default=None,
        description="How the response scatters around the curve. Default: `binomial` with "
        "`trials`, `negative_binomial` for whole numbers of zero or more, `tweedie` for "
        "catch weights or rates with zeros, `lognormal` for other numbers above zero with `site`, "
        "`effort` or `covariates`, else `gaussian`.",
    )
    degree: int = Field(
        default=1, ge=0, le=6, description="Of the polynomial: 0 is no trend, 1 a straight line."
    )
    year_deviations: bool | None = Field(
        default=None,
        description="Whether each year deviates from the curve, at all sites alike and carrying "
        "over to the next. Default: yes when the predictor is a year, except for a model that "
        "names `poisson` or `binomial` in a study with no `site`, `effort` or `covariates`.",
    )


def default_models() -> dict[str, Model]:
    return {"linear": Model(degree=1), "quadratic": Model(degree=2)}


class Settings(CovariateSettings):
    groups_may_be_years: ClassVar[bool] = True

    models: dict[Name, Model] = Field(
        default_factory=default_models,
        description="Model name to its options. All are for measurements (`gaussian`, "
        "`lognormal`), all for counts (`poisson`, `negative_binomial`), all `binomial` or all "
        "`tweedie`. "
        "Default: degrees 1 and 2, and for yearly measurements above zero both again as lognormal.",
    )
    yearly: bool | None = Field(
        default=None,
        description="Whether the predictor is a year. Default: judged from its header and values, "
        "and stated in the report.",
    )
    site_levels: Literal["fixed", "random"] | None = Field(
        default=None,
        description="With `fixed`, a site is compared only with itself. With `random`, the sites "
        "are a random sample of the water. Default: `random` if most rows are of sites that were "
        "visited in one year only.",
    )
    predictor_label: str = Field(
        default="", description="The predictor's name and unit in the report. Default: its header."
    )
    response_label: str = Field(
        default="", description="The response's name and unit in the report. Default: its header."
    )

    @model_validator(mode="after")
    def _one_kind_of_family(self) -> Self:
        named = {name: model.family for name, model in self.models.items() if model.family}
        if problem := mixed_kinds(named):
            raise ValueError(problem)
        return self


def mixed_kinds(families: Mapping[str, Family]) -> str:
    """Why these models cannot share a study; empty if they can."""
    by_kind = {KINDS[family]: f"'{name}' ({family})" for name, family in families.items()}
    if len(by_kind) < 2:
        return ""
    reason = "a density and a probability are not on one scale"
    if by_kind.keys() == {"count", "proportion"}:
        reason = "one estimates a proportion and the other a count"
    elif "catch weight" not in by_kind:
        reason = (
            "a measurement is scored by a density and a count by a probability, which are not on "
            "one scale"
        )
    return (
        f"the models {' and '.join(by_kind.values())} cannot be compared or averaged: {reason}. "
        "Put them in separate studies, which may read the same file. One study may mix gaussian "
        "with lognormal, or poisson with negative_binomial."
    )
