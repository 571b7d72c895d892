"""Which columns hold fish by age, and the total age of each."""

from dataclasses import dataclass, field

import pandas as pd

from fishcount.errors import FishcountError
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.report.numbers import listed
from fishcount.study.ages import (
    AGES_HINT,
    MAX_AGE,
    Age,
    ages_in_headers,
    by_total_age,
    read_age,
    refuse_gilbert_rich,
    warn_of_unread_ages,
)
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader

__all__ = ["AGES_HINT", "MAX_FISH", "AgeColumns", "amount", "find_ages", "refuse_missing_ages"]

MAX_FISH = 1e10


@dataclass(frozen=True)
class AgeColumns:
    roles: list[Role] = field(default_factory=list)
    ages: dict[str, Age] = field(default_factory=dict)
    """By column of the table that the reader returns, youngest first."""

    @property
    def columns(self) -> list[str]:
        return list(self.ages)

    def totals(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A column for each total age, youngest first.

        A cell is empty if all of its classes are.
        """
        groups = by_total_age(self.ages)
        return pd.DataFrame(
            {
                age: rows[groups[age]].sum(axis=1, min_count=1) if age in groups else 0.0
                for age in range(min(groups), max(groups) + 1)
            }
        )


def amount(name: str, *, headers: tuple[str, ...] = (), many: bool = False) -> Role:
    """The role of a column of fish, or of a stock's size in any unit."""
    return Role(
        name, "number", missing="keep", minimum=0, maximum=MAX_FISH, many=many, headers=headers
    )


def find_ages(settings: Settings, reader: Reader) -> AgeColumns:
    """The ages that `columns` names, or else those that the headers do. There may be none."""
    if entry := settings.data.columns.get("ages"):
        keys = [entry] if isinstance(entry, str) else list(entry)
        named = {f"ages:{key}": age for key in keys if (age := read_age(key))}
        if len(named) < len(keys):
            raise FishcountError(f"`ages` needs total ages in years, 1 to {MAX_AGE}. {AGES_HINT}")
        values = entry.values() if isinstance(entry, dict) else keys
        headers = [h for value in values for h in ([value] if isinstance(value, str) else value)]
        if len(set(headers)) < len(headers):
            raise FishcountError("`ages` gives one header for two ages. Correct one.")
        refuse_gilbert_rich({key: named[f"ages:{key}"] for key in keys})
        in_order = dict(sorted(named.items(), key=lambda pair: pair[1]))
        return AgeColumns([amount("ages", many=True)], in_order)

    plain = {f"age{age}": Age(age) for age in range(1, MAX_AGE + 1) if reader.has(f"age{age}")}
    # Punctuation is ignored in matching a role, so the European `Age 1.2` passes for age 12.
    if plain and min(plain.values()).total <= 9:
        warn_of_unread_ages(reader, plain)
        return AgeColumns([amount(name) for name in plain], plain)
    typed = ages_in_headers(reader.headers())
    warn_of_unread_ages(reader, typed)
    names = {header: f"age {age.label}" for header, age in typed.items()}
    roles = [amount(name, headers=(header,)) for header, name in names.items()]
    return AgeColumns(roles, {names[header]: age for header, age in typed.items()})


def refuse_missing_ages(found: AgeColumns) -> None:
    """Stop at a gap among total ages, which is probably a lost column. European ages may skip."""
    ages = {age.total for age in found.ages.values()}
    absent = [age for age in range(min(ages), max(ages)) if age not in ages]
    if absent and all(age.ocean is None for age in found.ages.values()):
        raise FishcountError(
            f"The ages must be consecutive, but there is no column for age {listed(absent)}. Add "
            "one, of zeros if no such fish was seen."
        )
