"""The one kind of warning, whichever step raises it."""

from collections.abc import Iterable
from typing import Any, Literal, Self, TypedDict

Level = Literal["warning", "note"]
"""A warning opens the report. A note cannot move the headline, and stands further down."""

GENERAL = "general"
"""The code of a warning that came as plain text, as those of formats 1 and 2 do."""


class StoredCaution(TypedDict):
    code: str
    text: str
    level: Level
    lowers_trust: bool


class Caution(str):
    """A few sentences for the reader, with what a program needs to know about them.

    It is a string, so it prints and compares as its text. Code and tests should look at `code`.
    """

    code: str
    """The kind of fault, in snake case. Methods that meet the same fault use the same code."""
    level: Level
    lowers_trust: bool
    """Whether the headline may then say no more than "possibly"."""
    about: tuple[str, ...] = ()
    """The headers that it is about, so that `init` can ask. They are not stored."""

    def __new__(
        cls, code: str, text: str, *, level: Level = "warning", lowers_trust: bool = False
    ) -> Self:
        caution = super().__new__(cls, text)
        caution.code, caution.level, caution.lowers_trust = code, level, lowers_trust
        return caution

    @classmethod
    def of(cls, given: "str | StoredCaution") -> "Caution":
        """A caution from itself, from its stored form, or from plain text."""
        if isinstance(given, Caution):
            return given
        return cls(GENERAL, given) if isinstance(given, str) else cls(**given)

    def reworded(self, text: str) -> "Caution":
        """The same kind of caution, with another text."""
        other = Caution(self.code, text, level=self.level, lowers_trust=self.lowers_trust)
        other.about = self.about
        return other

    def lowering_trust(self) -> "Caution":
        lowered = self.reworded(self)
        lowered.lowers_trust = True
        return lowered

    def stored(self) -> StoredCaution:
        return StoredCaution(
            code=self.code, text=str(self), level=self.level, lowers_trust=self.lowers_trust
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Caution.of, (self.stored(),)


def stored_cautions(cautions: Iterable[str]) -> list[StoredCaution]:
    return [Caution.of(caution).stored() for caution in cautions]


def codes_of(cautions: Iterable[str]) -> set[str]:
    return {Caution.of(caution).code for caution in cautions}
