"""From any layout to the recapture table of an open study, or a closed one's samples."""

from fishcount.errors import FishcountError
from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.clean.closed import cleaning as closed_population
from fishcount.methods.mark_recapture.clean.closed.area import read_area
from fishcount.methods.mark_recapture.clean.fish_rows import read_tags
from fishcount.methods.mark_recapture.clean.history_rows import read_histories
from fishcount.methods.mark_recapture.clean.layouts import Layout, find_layout
from fishcount.methods.mark_recapture.clean.open import cleaning as open_population
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.tables.reader import Reader

_HISTORIES = ("mark", "history", "occasions")


def clean(settings: Settings, reader: Reader) -> Tables:
    """The table `summary` of an open study or `samples` of a closed one, and any `histories`.

    `summary` has occasion, caught, released, and from_i for each occasion of last release.
    """
    layout = find_layout(settings, reader)
    _check_settings(settings, layout)
    area = read_area(settings, reader) if settings.is_closed else {}
    captures = None
    if layout == "tag":
        captures = read_tags(settings, reader)
    elif layout in _HISTORIES:
        captures = read_histories(settings, reader, layout)
    population = closed_population if settings.is_closed else open_population
    return population.clean(settings, reader, layout, captures) | area


def _check_settings(settings: Settings, layout: Layout) -> None:
    faults = {
        "`group` chooses a column of a MARK .inp file. To choose rows of a table, use `where` "
        "under `data`.": settings.group and layout != "mark",
        "`live_dead` describes capture histories, and these data are not histories. Remove "
        "it.": settings.live_dead and layout not in _HISTORIES,
        "`occasion` pools the dates of a row for each fish, and these data have "
        "none. Remove it.": settings.occasion and layout not in ("tag", "catch_list"),
        "`lost_tag` lists values of a `tag` column, and these data have none. Remove it, and count "
        "such fish among the recaptures.": settings.lost_tag
        and layout not in ("tag", "catch_list"),
        "`stratum` needs `population: closed`. To split an open study, use `by`.": "stratum"
        in settings.data.columns
        and not settings.is_closed,
    }
    for message, applies in faults.items():
        if applies:
            raise FishcountError(message)
