"""What a header's words say. They settle plain files and order the choices; they need not be
complete, since a column that none of them fits is asked about."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+")
_BRACKETS = re.compile(r"(?<=.)[(\[].*[)\]]")
_ENDINGS = ("id", "no", "nr", "num", "number", "name", "code")


class Match(IntEnum):
    NONE = 0
    PARTIAL = 1
    LAST_WORD = 2
    """Such as `Survey date`, for a label. It counts as whole where no header is."""
    WHOLE = 3


@dataclass(frozen=True)
class Names:
    whole: str = ""
    """Headers that can mean nothing else, in lower case with no spaces."""
    partial: str = ""
    """Further words that hint at the role. Earlier ones are likelier."""
    unless: str = ""
    """Words that make the header something else."""
    is_label: bool = False
    """Whether `Site ID` and `Sample site` are as good as `Site`."""

    def match(self, header: str) -> Match:
        words, whole = words_in(header), self.whole.split()
        bare = words_in(_BRACKETS.sub("", header))
        spellings = {"".join(words), "".join(bare)}
        if self.is_label:
            spellings |= {name.removesuffix(end) for name in spellings for end in _ENDINGS}
        if not spellings.isdisjoint(whole):
            return Match.WHOLE
        if says(header, self.unless):
            return Match.NONE
        nouns = [word for word in bare if word not in _ENDINGS]
        if self.is_label and nouns and nouns[-1] in whole:
            return Match.LAST_WORD
        return Match.PARTIAL if says(header, f"{self.whole} {self.partial}") else Match.NONE

    def rank(self, header: str) -> tuple[int, int]:
        """A sort key, with the likeliest header first."""
        known = f"{self.whole} {self.partial}".split()
        places = (place for place, word in enumerate(known) if says(header, word))
        return -self.match(header), next(places, len(known))


@lru_cache(maxsize=10_000)
def words_in(header: str) -> tuple[str, ...]:
    """In order, in lower case and with no accents: `EFSiteID` gives ef, site and id."""
    letters = (c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    return tuple(word.lower() for word in _WORD.findall("".join(letters)))


def says(header: str, words: str) -> bool:
    own = words_in(header)
    return not {*own, "".join(own)}.isdisjoint(words.split())


ASIDE = (
    "comment comments note notes remark remarks observer observers crew recorder initials weather "
    "temp temperature conductivity ph oxygen depth flow discharge turbidity visibility lat "
    "latitude lon long longitude easting northing elevation wind"
)
"""What is written down beside the fish."""
SIZES = "length len fl tl sl forklength totallength weight wt mass"
TIMES = "year yr month week day date time doy julian hour"
RATES = "per rate ratio percent pct prop proportion mean avg average cv sd se log ln cum cumulative"
NOT_FISH = f"{ASIDE} {SIZES} {RATES} id code tag pit site station line pass effort hours index"
"""Words in the header of a number that is no number of fish."""

_OTHER_WORDS = (
    "pass run area width age brood spawn spawners escapement recruit recruits returns harvest tag "
    "mark marked recap recaps recaptured released occasion from first second live dead redds"
)

COUNT = Names(
    "count counts catch caught quantity qty nfish numfish fishcount numberoffish numbercaught "
    "totalcatch totalcount dailycount",
    "total number abundance num n no fish freq frequency",
    unless=NOT_FISH,
)
YEAR = Names("year yr season annee ano jahr", is_label=True)
BROOD_YEAR = Names("broodyear broodyr brood by")
DATE = Names("date datum fecha", "day", is_label=True)
DAY_OF_YEAR = Names("dayofyear doy yday julian julianday jday juliandate jdate", "day")
MONTH = Names("month mon mo mois mes monat")
SITE = Names(
    "site station stn reach section transect location locality plot segment",
    "zone stratum place unit",
    unless=f"{ASIDE} {SIZES} {TIMES} width area type effort count",
    is_label=True,
)
WATER = Names(
    "river stream creek lake waterbody reservoir pond system",
    "tributary water basin watershed catchment",
    unless=f"{ASIDE} {SIZES} {TIMES} width area type level km mile stage order",
    is_label=True,
)
SPECIES = Names(
    "species spp sp taxon commonname scientificname espece especie",
    unless="target total richness count",
    is_label=True,
)
KIND_OF_FISH = Names("lifestage stock population", "stage run race", unless=ASIDE, is_label=True)
EFFORT = Names(
    "effort hours soakhours soaktime netnights trapnights",
    "hrs minutes mins seconds secs sec duration soak nets traps sets hauls tows hooks nights time "
    "distance",
    unless=f"{RATES} cpue",
)


def is_no_amount(header: str) -> bool:
    """Whether the header names a size, a time or a condition, and so no amount of fish."""
    return says(header, f"{ASIDE} {SIZES} {TIMES}") and not says(header, "per count catch total")


def is_aside(header: str) -> bool:
    """Whether the header names something that is seldom any role."""
    return says(header, f"{ASIDE} {SIZES} {TIMES} {RATES} sex condition")


def is_known(header: str) -> bool:
    """Whether any of the header's words is one of the field's English words."""
    common = (COUNT, YEAR, DATE, SITE, WATER, SPECIES, KIND_OF_FISH, EFFORT)
    return is_aside(header) or says(header, _OTHER_WORDS) or any(n.match(header) for n in common)
