"""Reads a row for each capture: with its tag, or with only whether it had a mark."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishcount.core.caution import Caution
from fishcount.errors import FishcountError
from fishcount.methods.mark_recapture.clean import layouts, lost_tags, populations
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.clean.history_rows import Captures
from fishcount.methods.mark_recapture.clean.occasions import number_occasions, read_by_occasion
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted, listed
from fishcount.tables.columns.roles import Role
from fishcount.tables.reader import Reader
from fishcount.tables.values.cells import label_key

_NO = r"0+(?:[.,]0*)?|n|no|false|none|nan|null|new|unmarked|untagged|n/?t|no ?(?:tag|mark|clip)"
_NOT_RELEASED = r"0|n|no|f|false|dead|died|mort\w*|kept|killed|harvested|removed"
_UNREADABLE = r"\?+|unknown|unk|lost|unread\w*|illegible|scar|shed"
_CLASS = "class of "
_KINDS_OF_MARK = 3
"""A few numbers may be codes for fins or colours."""
_COUNT = Role("count", "count", required=False, maximum=layouts.MAX_FISH)


def _read(settings: Settings, reader: Reader, name: str, more: Sequence[Role] = ()) -> pd.DataFrame:
    """A row for each capture, with its `count` filled in and `released` true or false."""
    roles = [Role(name, "text", missing="keep"), *more]
    if "released" in settings.data.columns:
        roles.append(Role("released", "text", missing="keep"))
    if settings.is_closed:
        roles.append(replace(layouts.STRATUM, missing="keep"))
    rows = read_by_occasion(settings, reader, [*roles, _COUNT], tuple(r.name for r in roles))
    is_lost = _matches(rows["released"], _NOT_RELEASED) if "released" in rows else False
    return rows.assign(count=rows["count"].fillna(1), is_lost=is_lost)


def _matches(cells: pd.Series, pattern: str) -> pd.Series:
    return cells.fillna("").astype(str).str.fullmatch(pattern, case=False)


def read_catch_list(settings: Settings, reader: Reader) -> pd.DataFrame:
    """Rows of `caught`, `recaptured` and `released`, to be added up by occasion and stratum."""
    rows = _read(settings, reader, "recaptured")
    layouts.check_every_row(reader, "later samples recapture its marks")
    _doubt_counted_recaptures(reader, rows)
    # F is false beside T, but elsewhere may be a fin clip.
    no = f"{_NO}|f" if _matches(rows["recaptured"], "t").any() else _NO
    is_old = rows["recaptured"].notna() & ~_matches(rows["recaptured"], no)
    for meaning, chosen in {"recaptures": is_old, "unmarked fish": ~is_old}.items():
        if words := list(rows["recaptured"][chosen & (rows["count"] > 0)].dropna().unique()):
            reader.ledger.notes.append(f"Read as {meaning}: {listed(words)}.")
    count = rows["count"]
    return rows.assign(caught=count, recaptured=count * is_old, released=count * ~rows["is_lost"])


def _doubt_counted_recaptures(reader: Reader, rows: pd.DataFrame) -> None:
    """Warn or stop if `recaptured` seems to count fish and not to flag them.

    Any value flags a whole row, so 3 beside a count of 40 would be 40 recaptures.
    """
    cells = rows["recaptured"][rows["count"] > 0].dropna()
    numbers, counts = pd.to_numeric(cells, errors="coerce"), rows["count"][cells.index]
    if not ((numbers <= counts).all() and ((numbers > 1) & (numbers < counts)).any()):
        return
    message = (
        "`recaptured` seems to count fish, but here any number makes its whole row recaptures, so "
        "the estimate is too low. Write kinds of mark as letters. For counts, give each sample one "
        "row with `caught`, and remove `layout: catch_list`."
    )
    if numbers[numbers > 0].nunique() > _KINDS_OF_MARK:
        raise FishcountError(message)
    reader.ledger.warnings.append(Caution("recaptured_counts_fish", message))


def read_tags(settings: Settings, reader: Reader) -> Captures:
    """Capture histories from a list of tags.

    A fish without a tag cannot be known again, so it counts as caught and not released.
    """
    classes = reader.defer_classes()
    roles = [Role(_CLASS + name, "label", missing="keep", headers=(name,)) for name in classes]
    rows = _read(settings, reader, "tag", roles)
    codes = set(map(label_key, settings.lost_tag))
    unread = rows["tag"].isin(
        [tag for tag in rows["tag"].dropna().unique() if label_key(tag) in codes]
    )
    rounded = _matches(rows["tag"], r"\d[.,]\d{0,6}e\+\d+")
    message = "a spreadsheet has rounded this tag number. Store the column as text, and retype it."
    layouts.refuse(rows, {message: rounded}, shown="tag")
    message = (
        "this is no tag number. If the fish was marked before, list the value in the study's "
        "`lost_tag`; if it never had a tag, empty the cell."
    )
    rows = reader.reject(rows, _matches(rows["tag"], _UNREADABLE) & ~unread, "tag", message)
    reader.check()
    occasions, place = number_occasions(settings, reader, rows)
    tags = _tag_keys(reader, rows["tag"].mask(unread), place)
    rows = rows.assign(place=place, tag=tags)[rows["count"] > 0]
    _warn_of_shared_tags(reader, rows)
    one_year = rows["place"].to_numpy() * (not settings.is_closed)
    populations.warn_of_pooling(reader, rows, one_year, populations.of_tags(rows["tag"]))
    populations.warn_of_tags_in_other_parts(reader, rows)
    reader.check_unread(rows.dropna(subset="tag"), key=["tag", "place"], amounts=[])
    kinds = [column for column in rows if column == "stratum" or column.startswith(_CLASS)]
    rows = lost_tags.identify(settings, reader, rows, unread[rows.index], kinds)
    rows = _in_first_class(reader, rows, classes)

    tagged = rows["tag"].notna().to_numpy()
    fish = pd.factorize(rows["tag"])[0]
    fish[~tagged] = fish.max(initial=-1) + 1 + np.arange(np.sum(~tagged))
    by_fish = rows.assign(fish=fish).sort_values("place", kind="stable").groupby("fish")
    is_last = rows["place"] == by_fish["place"].transform("max").reindex(rows.index)
    message = "this fish was not released, but its tag was recorded again later."
    layouts.refuse(rows, {message: rows["is_lost"] & ~is_last}, shown="tag")
    seen = np.zeros((by_fish.ngroups, len(occasions.names)), dtype=bool)
    seen[fish, rows["place"]] = True
    if repeats := int(rows["count"][tagged].sum() - seen[np.unique(fish[tagged])].sum()):
        reader.ledger.notes.append(
            f"Repeat captures of a tag within one occasion, counted once: {repeats:,}."
        )
    first = by_fish.first()
    frequency = np.where(first["tag"].notna(), 1 - 2 * by_fish["is_lost"].any(), -first["count"])
    strata, stratum = layouts.number_strata(reader, first)
    if strata != [""] and (moved := int((by_fish["stratum"].nunique() > 1).sum())):
        reader.ledger.notes.append(f"Fish kept in their first stratum, of several: {moved:,}.")
    return Captures(strata, occasions, Histories(seen, frequency.astype(np.int64), stratum))


def _in_first_class(
    reader: Reader, rows: pd.DataFrame, classes: Mapping[str, list[str]]
) -> pd.DataFrame:
    """The captures of the fish that were in the chosen classes when first caught."""
    for name, chosen in classes.items():
        own = rows[_CLASS + name]
        first = own.loc[rows["place"].sort_values(kind="stable").index].groupby(rows["tag"]).first()
        kept = rows["tag"].map(first).fillna(own)
        if moved := rows["tag"][kept != own].nunique():
            reader.ledger.notes.append(
                f"Fish kept in the {name} of their first capture: {moved:,}."
            )
        is_other = ~kept.astype(str).map(label_key).isin(list(map(label_key, chosen)))
        rows = reader.drop(rows, is_other, f"another {name} when first caught")
    return rows


def _tag_keys(reader: Reader, tags: pd.Series, place: np.ndarray) -> pd.Series:
    """A key for each tag that ignores case, spaces and leading zeros. It is missing for no tag."""
    is_word, is_zero = _matches(tags, _NO), _matches(tags, "0+")
    if _matches(tags, "0*1").any() and len(set(place[is_zero])) == is_zero.sum():
        is_word &= ~is_zero  # the tags are numbered from 0
    if words := list(tags[is_word].unique()):
        reader.ledger.notes.append(f"Read as having no tag: {listed(words)}.")
    keys = tags.mask(is_word).astype("str").str.casefold().str.replace(r"\s+", "", regex=True)
    keys = keys.str.replace(r"^0*(\d+)(?:\.0)?$", r"\1", regex=True).mask(tags.isna() | is_word)
    if respelled := int((tags.groupby(keys).nunique() > 1).sum()):
        reader.ledger.notes.append(
            f"Tags typed with different case, spaces or leading zeros, read as one: {respelled:,}."
        )
    return keys


def _warn_of_shared_tags(reader: Reader, rows: pd.DataFrame) -> None:
    """Warn of a tag in many rows of one occasion.

    A batch mark, or a word for no tag, would pass for one very catchable fish.
    """
    uses = rows.groupby(["tag", "place"])["count"].sum().groupby("tag").max()
    shared = uses[uses >= 5]
    if len(shared) and len(uses) <= 6:
        raise FishcountError(
            f"`tag` has only {counted(len(uses), 'value')} ({listed(list(uses.index))}), so these "
            "seem to be batch marks. With `population: closed` and `layout: catch_list`, name "
            "that column as `recaptured`."
        )
    if 0 < len(shared) <= 3 and shared.max() > 4 * uses.drop(shared.index).max():
        reader.ledger.warnings.append(
            Caution(
                "shared_tags",
                f"The tag {listed(list(shared.index))} is in up to {shared.max():,.0f} rows of one "
                "occasion, and was read as one fish. If it stands for a lost tag, list it in "
                "`lost_tag`; if for none, empty those cells.",
            )
        )
