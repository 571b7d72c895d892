"""From any layout to the samples of a closed study."""

import re
from dataclasses import replace

import numpy as np

from fishcount.core.caution import Caution, codes_of
from fishcount.errors import FishcountError, TooFewFishError
from fishcount.inference.petersen import schnabel
from fishcount.methods.interface import Tables
from fishcount.methods.mark_recapture.clean.closed import sample_rows
from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.clean.history_rows import Captures
from fishcount.methods.mark_recapture.clean.layouts import MAX_FISH, Layout
from fishcount.methods.mark_recapture.clean.occasions import not_closed
from fishcount.methods.mark_recapture.clean.open.summary_rows import read_summary
from fishcount.methods.mark_recapture.settings import Settings
from fishcount.report.numbers import counted, listed, whole
from fishcount.tables.reader import Reader

_MATTERS = 0.05
"""The share of the population whose unknown fate is worth a warning."""


def clean(settings: Settings, reader: Reader, layout: Layout, captures: Captures | None) -> Tables:
    """The table `samples`, and `histories` if the layout identifies each fish in `captures`."""
    samples = _read_samples(settings, reader, layout, captures)
    seen = dict(zip(samples.strata, samples.seen, strict=True)) | {
        samples.whole: samples.seen.sum()
    }
    reader.caught = {("abundance", group, None): float(fish) for group, fish in seen.items()}
    _check_study(settings, reader, samples, knows_fish=captures is not None)
    # What became of the last catch changes nothing, so every layout has it released.
    samples = replace(samples, released=np.c_[samples.released[:, :-1], samples.caught[:, -1]])
    if settings.not_released or layout in ("samples", "tag"):
        samples = _with_returns(settings, reader, samples)
    has_fish = samples.caught.sum(axis=1) > 0
    if not has_fish.all():
        empty = [name for name, own in zip(samples.strata, has_fish, strict=True) if not own]
        reader.ledger.notes.append(f"No fish was caught in {listed(empty)}, which has no estimate.")
    data = {"samples": samples.of_strata(has_fish).to_frame()}
    if captures:
        fish = captures.histories
        frequency = np.where(fish.seen[:, -1], fish.fish, fish.frequency)
        stratum = (np.cumsum(has_fish) - 1)[fish.stratum]
        data["histories"] = Histories(fish.seen, frequency, stratum).to_frame()
    return data


def _read_samples(
    settings: Settings, reader: Reader, layout: Layout, captures: Captures | None
) -> Samples:
    if captures:
        return Samples.from_histories(captures.strata, captures.occasions.names, captures.histories)
    if layout == "two_samples":
        return sample_rows.read_two_samples(reader)
    if layout == "samples":
        return sample_rows.read_samples(settings, reader)
    if layout == "catch_list":
        return sample_rows.read_fish(settings, reader)
    table = read_summary(reader)
    counts = (table.caught, table.marked, table.released, 0 * table.caught)
    return Samples([""], table.occasions, *(row[None] for row in counts))


def _check_study(settings: Settings, reader: Reader, samples: Samples, knows_fish: bool) -> None:
    size, catch = len(samples.occasions), samples.caught.sum(axis=0)
    if not samples.marked.any():
        raise TooFewFishError(
            "No fish was marked and released before the last sample, so none could be recaptured. "
            f"The catch was {listed(list(map(whole, catch)))}, in {counted(size, 'sample')}."
        )
    if catch.sum() >= MAX_FISH:
        raise FishcountError(f"The catch is over {MAX_FISH:,} fish. Check the counts.")
    if settings.has_heterogeneity and not knows_fish:
        raise FishcountError(
            "`heterogeneity` needs to know how often each fish was caught, and these data are "
            "counts. Give capture histories or a `tag` column, or remove that model."
        )
    if settings.has_heterogeneity and size < 3:
        raise (TooFewFishError if reader.part else FishcountError)(
            "`heterogeneity` needs at least 3 occasions, as two cannot show that fish differ. The "
            f"catch was {listed(list(map(whole, catch)))}. Remove that model, or use `stratum`."
        )
    if all(re.fullmatch(r"(19|20)\d\d", name) for name in samples.occasions):
        warning = not_closed(f"the years {samples.occasions[0]} to {samples.occasions[-1]}")
        if warning.code not in codes_of(reader.ledger.warnings):
            reader.ledger.warnings.append(warning)


def _with_returns(settings: Settings, reader: Reader, samples: Samples) -> Samples:
    """The samples, with the fish that were put back unmarked told from those that were removed."""
    in_doubt = np.minimum(samples.caught - samples.released, samples.unmarked)
    pooled = samples.pooled()
    # Deaths do not spare every marked fish and take every unmarked one.
    only_looked = (pooled.released == pooled.recaptured) & (pooled.recaptured > 0)
    seems_returned = (only_looked & (pooled.unmarked > 2)).any() and not settings.has_heterogeneity
    fate = settings.not_released or ("returned_unmarked" if seems_returned else "removed")
    if in_doubt.any() and not settings.not_released:
        taken, other, error = {
            "removed": ("removed", "returned_unmarked", "high"),
            "returned_unmarked": ("put back unmarked", "removed", "low"),
        }[fate]
        size = schnabel(pooled.marked[0], pooled.caught[0], pooled.recaptured[0]).mean
        text = (
            f"Fish caught before the last sample but not released with a mark "
            f"({whole(in_doubt.sum())}) were taken to have been {taken}. If not, the estimate is "
            f"too {error}: set `not_released: {other}`."
        )
        if in_doubt.sum() > _MATTERS * size:
            reader.ledger.warnings.append(Caution("unknown_fate", text))
        else:
            reader.ledger.notes.append(text)
    return replace(samples, returned=in_doubt * (fate == "returned_unmarked"))
