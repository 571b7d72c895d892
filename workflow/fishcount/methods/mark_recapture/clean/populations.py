"""Signs that fish taken as one population are several: marks that never cross an unread column."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import xlogy

from fishcount.core.caution import Caution
from fishcount.tables.advice import signs, vocabulary
from fishcount.tables.advice.unread import Unread, one_population
from fishcount.tables.reader import Reader
from fishcount.tables.record.problems import counted, first_few, quoted

Sign = Callable[[Unread], str]
"""In words, what shows that a column divides the fish. Empty if nothing does."""

_MOST_POPULATIONS = 30
_EXPECTED_CROSSINGS = 5
_MISTYPED = 0.05
"""The share of the expected crossings that slips of typing may make."""
_SEXES = r"(?i)[mfuji?]|(fe)?male|unk(nown)?"


def warn_of_pooling(
    reader: Reader, rows: pd.DataFrame, one_year: np.ndarray | None, sign: Sign | None = None
) -> None:
    """Warn of the unread column that best shows the rows to be of several populations.

    Rows with the same number in `one_year` should be of one year. It is None if any may differ.
    """
    found = []
    for column in reader.unread_columns(rows):
        if column.is_chosen or not column.is_of_events or vocabulary.names_species(column.name):
            continue
        is_few = len(column.labels) <= _MOST_POPULATIONS
        if sign and is_few and not _is_of_fish(column) and (shown := sign(column)):
            found.append((0, len(column.labels), one_population(column, shown, lowers_trust=True)))
        elif column.names(vocabulary.WATER):
            found.append((1, 0, one_population(column, "it seems to name waters")))
        elif one_year is not None and column.names(vocabulary.YEAR):
            filled = column.codes >= 0
            if pd.Series(column.codes[filled]).groupby(one_year[filled]).nunique().max() > 1:
                found.append((1, 0, one_population(column, "it seems to name years")))
    reader.ledger.warnings += [caution for *_, caution in sorted(found)[:1]]


def _is_of_fish(column: Unread) -> bool:
    """No tag crosses the sexes or the year classes either, but they are one population."""
    is_sex = pd.Series(column.labels).str.fullmatch(_SEXES).all()
    return bool(is_sex) or vocabulary.describes_fish(column.name)


def of_tags(tags: pd.Series) -> Sign:
    def sign(column: Unread) -> str:
        met = pd.DataFrame({"tag": tags.to_numpy(), "label": column.codes}).dropna()
        met = met[met["label"] >= 0]
        met = met[met.duplicated("tag", keep=False)]
        labels = met.groupby("tag")["label"].nunique()
        by_chance = len(labels) * (1 - (met["label"].value_counts(normalize=True) ** 2).sum())
        if by_chance < _EXPECTED_CROSSINGS or (labels > 1).sum() > _MISTYPED * by_chance:
            return ""
        return f"{'hardly a' if (labels > 1).any() else 'no'} tag is found in two of them"

    return sign


def of_histories(seen: np.ndarray) -> Sign:
    """`seen` has a row for each row of the file, and a column for each occasion."""
    row, occasion = np.nonzero(seen)

    def sign(column: Unread) -> str:
        has_recaptures = len(set(column.codes[seen.sum(axis=1) > 1])) > 1
        divides = has_recaptures and signs.nests(occasion, column.codes[row])
        return "each was fished on occasions of its own" if divides else ""

    return sign


def of_marks(rows: pd.DataFrame) -> Sign:
    """`rows` have the `place` of their occasion, and `caught`, `recaptured` and `released`."""

    def sign(column: Unread) -> str:
        if (column.codes < 0).any() or not signs.nests(rows["place"], column.codes):
            return ""
        samples = rows.groupby("place")[["caught", "recaptured", "released"]].sum()
        label = pd.Series(column.codes, rows.index).groupby(rows["place"]).first()
        apart = sum(_schnabel_fit(own) for _, own in samples.groupby(label))
        is_better = apart - _schnabel_fit(samples) > 0.5 + label.nunique()
        return "the recaptures start afresh in each" if is_better else ""

    return sign


def _schnabel_fit(samples: pd.DataFrame) -> float:
    """The greatest Poisson log likelihood of the recaptures, if the samples share their marks."""
    new = samples["released"] - samples["recaptured"]
    chances = samples["caught"] * (new.cumsum() - new).clip(lower=0)
    expected = chances * samples["recaptured"].sum() / max(chances.sum(), 1)
    return float(xlogy(samples["recaptured"], expected).sum())


def warn_of_tags_in_other_parts(reader: Reader, rows: pd.DataFrame) -> None:
    for header, tags in reader.also_in_other_parts(rows.dropna(subset="tag"), "tag").items():
        reader.ledger.warnings.append(
            Caution(
                "tags_in_two_parts",
                f"{counted(len(tags), 'tag')} of one {quoted(header)} also appear under another "
                f"({first_few(tags, 2)}). If it was mistyped, those fish count twice and their "
                "recaptures are lost, so the estimates are too high: correct it. If the tags were "
                "used twice, all is well.",
            )
        )
