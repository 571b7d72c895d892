"""The words that fisheries data use in their headers, and what each says of its column."""

import re
import unicodedata
from functools import lru_cache

from fishcount.tables.values.cells import header_key, tidy


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SPECIES = _words(
    "species spp sp spec spc taxon taxa commonname scientificname fishname espece especie art laji"
)
KIND_OF_FISH = SPECIES | _words(
    "stage lifestage sex gender age ageclass cohort origin maturity stock morph strain sizeclass"
)
FISH = KIND_OF_FISH | _words(
    "length len fl tl sl forklength totallength weight wt mass size girth tag pit clip mark marked "
    "recap recapture recaptured fate condition specimen individual scale otolith fish"
)
WATER = _words("lake river stream creek waterbody reservoir pond basin watershed catchment system")
SITE = _words("site station stn reach transect plot location locality section segment place")
SET = _words(
    "net gillnet fyke set haul tow trawl seine trap gear event visit survey trip shot cruise "
    "deployment start"
)
YEAR = _words("year yr annee ano jahr")
DAY = _words("date day doy datum fecha")
EVENT = WATER | SITE | SET | YEAR | DAY | _words("month week season method vessel region")
EFFORT = _words(
    "effort hours hrs minutes mins seconds secs sec duration soak nets traps sets hauls tows hooks "
    "anglers rods nights netnights trapnights boatdays trips distance"
)
GEAR = _words("gear method technique vessel")
RATE = _words("per cpue rate density index mean avg average percent pct")
ASIDE = _words(
    "comment comments note notes remark remarks observer observers crew recorder initials weather "
    "temp temperature conductivity ph oxygen depth flow discharge turbidity visibility secchi lat "
    "latitude lon long longitude easting northing elevation source wind"
)
"""What is recorded beside the fish, and changes no estimate."""
TOTAL = _words("total totals sum mean average all")
COUNT_HEADERS = _words(
    "n no num number count counts catch caught qty quantity total frequency freq abundance nfish "
    "numfish nofish numberoffish fishcount numbercaught totalcatch totalcount pluscount"
)
NO_FISH = _words("nofish nofishcaught nofishcaptured nocatch none nothing nil nfc empty")

_MEASURES = _words(
    "m km mile m2 ha width area order slope gradient velocity level height ratio richness count "
    "quality rating"
)
_EXTENT = _words("length area fished swept surveyed searched sampled covered")
_EXTENT_UNITS = _words("metres meters km kilometres kilometers miles ha hectares")
_POSITION = _words("from to upstream mouth river start end id shore code name")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_ENDINGS = ("", "id", "no", "nr", "num", "number", "name", "code", "type")


@lru_cache(maxsize=10_000)
def words_of(header: str) -> frozenset[str]:
    """The words in a header: 'EFSiteID' gives ef, site and id, and 'SITENAME' gives site."""
    plain = unicodedata.normalize("NFKD", tidy(header)).encode("ascii", "ignore").decode()
    words = {word.lower() for word in _WORD.findall(plain)} | {header_key(plain)}
    return frozenset(word.removesuffix(ending) for word in words for ending in _ENDINGS) | words


def says(header: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(header))


def says_only(header: str, words: frozenset[str]) -> bool:
    """Whether a header names one of these things, as 'SiteID' does and 'SiteLength' does not."""
    is_water_level = says(header, _words("stage")) and says(header, WATER | _words("water gauge"))
    others = (FISH | ASIDE | EFFORT | RATE | _MEASURES) - words
    return says(header, words) and not says(header, others) and not is_water_level


def names_effort(header: str) -> bool:
    """Whether a header names effort, as 'Hours' does and 'Fish per hour' or 'River km' do not."""
    is_extent = says(header, _EXTENT) and (
        says(header, _words("m area")) or len(words_of(header) & _EXTENT) > 1
    )
    is_effort = says(header, EFFORT | _EXTENT_UNITS) or is_extent
    return is_effort and not says(header, RATE | ASIDE | _POSITION)


def names_species(header: str) -> bool:
    """Whether a header names the species, as 'Common name' does and 'Target species' does not."""
    return says(header, SPECIES) and not says(header, _MEASURES | RATE | {"target", "total", "n"})


def describes_fish(header: str) -> bool:
    """Whether a header describes a fish, as 'Length' does and 'Site length' does not."""
    return says(header, FISH) and not says(header, EVENT | ASIDE | _words("water gauge target"))
