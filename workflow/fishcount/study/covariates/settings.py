"""The settings of a method that has covariates, and the roles through which it reads them."""

from collections.abc import Collection
from typing import Self

from pydantic import Field, model_validator

from fishcount.core.names import Shape
from fishcount.core.strict import Strict
from fishcount.study.settings import StudySettings
from fishcount.tables.columns.roles import Kind, Role
from fishcount.tables.settings import Names

ROLES = ("covariates", "capture_covariates")
_LARGEST = 1e30


class CovariateModel(Strict):
    covariates: Names | None = Field(
        default=None,
        description="The covariates that this model has, by header; `[]` is none. Default: all.",
    )


class CovariateSettings(StudySettings):
    covariates: dict[str, Shape] = Field(
        default={},
        description="A covariate's header to how it acts. Default: labels are factors, and "
        "numbers are lines. The covariates themselves are named in `data.columns`.",
    )

    def covariate_headers(self, *roles: str) -> list[str]:
        """The covariates that `columns` names for these roles, or for any."""
        entries = (self.data.columns.get(role, []) for role in roles or ROLES)
        named = (name for e in entries for name in ([e] if isinstance(e, str) else e))
        return list(dict.fromkeys(named))

    def covariate_roles(self, *roles: str) -> list[Role]:
        """Those of these roles that `columns` names, for `Reader.read`.

        Each header becomes a column `role:header`, of floats or of labels. An empty cell is a bad
        row. Name the roles in `other_roles` too, so that a misspelt one gets its hint.
        """
        kinds: tuple[tuple[str, Kind], ...] = tuple(
            (header, "label" if shape == "factor" else "number")
            for header, shape in self.covariates.items()
        )
        return [
            Role(role, "number", minimum=-_LARGEST, maximum=_LARGEST, many=True, kinds=kinds)
            for role in roles
            if role in self.data.columns
        ]

    @model_validator(mode="after")
    def _covariates_are_read(self) -> Self:
        self._refuse_unread("`covariates`", self.covariates)
        for name, model in self.models.items():
            if isinstance(model, CovariateModel):
                self._refuse_unread(f"the model '{name}'", model.covariates or ())
        return self

    def _refuse_unread(self, where: str, headers: Collection[str]) -> None:
        read = self.covariate_headers()
        for header in headers:
            if header not in read:
                alike = [name for name in read if name.casefold() == header.casefold()]
                raise ValueError(
                    f"{where} has '{header}', which `data.columns` does not name as a covariate. "
                    + (
                        f"Spell it '{alike[0]}', as there."
                        if alike
                        else f"Add it there, as in `columns: {{covariates: [{header}]}}`."
                    )
                )
