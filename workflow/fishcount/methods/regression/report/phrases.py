"""The phrases from which a regression's headline and key figures are built."""

import re
from dataclasses import dataclass

from fishcount.inference.summaries import Estimate
from fishcount.methods.regression.report.view import View, shown
from fishcount.report.changes import yearly_percent
from fishcount.report.numbers import MISSING, capitalised, with_interval

_FIRST_CALENDAR_YEAR = 1000
_PLURAL = re.compile(r"([aeiouy]\w*[^siu]s|fish|fry|parr|salmon|trout)$")
_END_OF_NOUN = re.compile(r" (?:of|per|in|at) | ?\(")
_TAKE_THE = ("count", "catch", "number", "share", "proportion", "response")


@dataclass(frozen=True)
class Subject:
    """The user's label for the response, as the subject of a sentence."""

    text: str
    is_plural: bool

    @classmethod
    def of(cls, label: str) -> "Subject":
        if " / " in label:
            return cls(f"The ratio {label}", is_plural=False)
        noun = _END_OF_NOUN.split(label.replace("_", " "))[0].casefold().strip()
        is_plural = bool(_PLURAL.search(noun)) and "/" not in noun
        first_word, space, rest = label.partition(" ")
        if first_word.casefold() in _TAKE_THE:
            return cls(f"The {first_word.casefold()}{space}{rest}", is_plural)
        return cls(opening(label), is_plural)

    def then(self, singular: str, plural: str) -> str:
        """The subject and whichever verb agrees with it."""
        return f"{self.text} {plural if self.is_plural else singular}"


def opening(label: str) -> str:
    """The label with a capital, unless it starts with a symbol such as `y` or `pH`."""
    word = label.split(" ")[0]
    return capitalised(label) if word.isalpha() and word.islower() and len(word) > 1 else label


def year(group: str) -> str:
    """`2015`, or `year 3` where years are counted from the start of the study."""
    return shown(group) if float(group) >= _FIRST_CALENDAR_YEAR else f"year {shown(group)}"


def predictor_value(view: View, group: str) -> str:
    """A value of the predictor, rounded to about a thousandth of its range."""
    width = float(view.last) - float(view.first)
    decimals = 3 - len(str(int(width))) if width >= 1 else 9
    return shown(str(round(float(group), decimals)), 5)


def level(view: View, group: str, quantity: str = "fitted") -> tuple[str, str]:
    """The response at one value of the predictor, and its interval."""
    return view.level(view.row(quantity, group))


def change_in_units(view: View, change: Estimate | None) -> tuple[str, str]:
    """A difference between two levels, and its interval."""
    size, interval = view.change(change)
    if not view.is_share:
        return size, interval
    unit = "percentage point" if size.lstrip("-") == "1" else "percentage points"
    return f"{size} {unit}", interval


def signed_change(view: View) -> str:
    """The last fitted value minus the first, with its interval."""
    return with_interval(*change_in_units(view, view.row("change")))


def unsigned_change(view: View, is_fall: bool) -> str:
    """As `signed_change`, for a sentence that has already given the direction."""
    change = view.row("change")
    if change and is_fall:
        low, median, high = -change["q97.5"], -change["median"], -change["q2.5"]
        change = change | {"q2.5": low, "median": median, "q97.5": high}
    return with_interval(*change_in_units(view, change))


def unsigned_rate(trend: Estimate | None, is_fall: bool) -> str:
    """A trend in per cent a year, for a sentence that has already given the direction."""
    if trend is None:
        return MISSING
    slopes = trend["q2.5"], trend["median"], trend["q97.5"]
    # An end that lies in the other direction keeps a minus sign.
    low, median, high = (
        ("-" if (slope > 0) == is_fall else "") + yearly_percent(slope).lstrip("+-")
        for slope in slopes
    )
    least, most = (high, low) if is_fall else (low, high)
    return with_interval(median, f"{least} to {most}", "a year")
