"""The names that `labels` gives to the codes of parts, sites and rivers."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

_QUOTED = r"`[^`]*`|(?<!\w)'[^']*'(?!\w)"
"""Settings and cells, which must stay as the user would type them."""
PLACES = ("site", "river", "segment", "stratum", "reach", "stream")
_AFTER_PLACE = "(?i:" + "|".join(f"(?<={place} )" for place in PLACES) + ")"


def is_ambiguous(code: str) -> bool:
    """Whether a code, such as `12` or `A`, could as well be a number or a word of a sentence."""
    return len(code) < 2 or not any(letter.isalpha() for letter in code)


@dataclass(frozen=True)
class Labels:
    names: Mapping[str, str]

    @classmethod
    def of(cls, given: Mapping[str, str]) -> "Labels":
        """Codes that share a name keep their code beside it, so that rows can be told apart."""
        uses = Counter(given.values())
        return cls({c: f"{name} ({c})" if uses[name] > 1 else name for c, name in given.items()})

    def within(self, part: str) -> "Labels":
        """For a part's page. Where the lakes are numbered, site 1 is not lake 1."""
        if any(is_ambiguous(code) and code in self.names for code in part.split("/")):
            return Labels({c: name for c, name in self.names.items() if not is_ambiguous(c)})
        return self

    def name(self, code: str) -> str:
        """Of a text that is known to be a code, or several joined by `/`."""
        pieces = (self.names.get(piece, piece) for piece in code.split("/"))
        return self.names.get(code) or "/".join(pieces)

    def in_text(self, text: str) -> str:
        """A sentence with names for its codes. An ambiguous code must follow a word like `site`."""
        if not self.names:
            return text
        named = self._pattern.sub(lambda found: self.names.get(found["code"], found[0]), text)
        return text if named == text else named

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """The names match too and stay as they are, so that `trout: Brown trout` applies once."""
        words = sorted({*self.names, *self.names.values()}, key=len, reverse=True)
        each = [(_AFTER_PLACE if is_ambiguous(word) else "") + re.escape(word) for word in words]
        return re.compile(rf"{_QUOTED}|(?<![\w.-])(?P<code>{'|'.join(each)})(?![\w%-]|[.,]\w)")
