"""How each study stands, for the index page and the console. It is worked out from the receipts."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NotRequired, TypedDict

from fishcount.core.files import read_json, write_bytes
from fishcount.errors import cannot_replace
from fishcount.pipeline.cache.ownership import Written, has_unbroken_seal, keep, sealed
from fishcount.pipeline.cache.receipts import failures_of, is_done
from fishcount.pipeline.store.layout import INDEX, REPORTS, StudyPaths
from fishcount.pipeline.store.manifest import REPORT, fitted_parts, read_manifest
from fishcount.report.answer import Answer

SKIPPED = "skipped until its data are downloaded; run `fishcount run reproduce`, or `download`"
CHANGED_MEANWHILE = "Its files changed while the run was going. Run again; finished fits are kept."


class Listed(TypedDict):
    title: str
    method: str
    simulated: bool
    published: NotRequired[bool]
    fingerprint: str | None
    """None for a study that is skipped."""
    obstacle: NotRequired[str]
    """What keeps this run from finishing the study, though no job has failed."""


Listing = dict[str, Listed]


@dataclass(frozen=True)
class Status:
    name: str
    state: Literal["done", "skipped", "failed", "unfinished"]
    message: str
    warnings: list[str] = field(default_factory=list)
    parts: dict[str, str] = field(default_factory=dict)
    """Each part's answer, or why it has none."""
    agreement: str = ""


def study_status(name: str, fingerprint: str | None, obstacle: str = "") -> Status:
    paths = StudyPaths(name)
    if fingerprint is None:
        return Status(name, "skipped", f"{SKIPPED.capitalize()}.")
    if obstacle:
        return Status(name, "failed", obstacle)
    parts = planned_parts(paths, fingerprint)
    to_close = [cannot_replace(stuck)] if (stuck := left_over(paths, parts)) else []
    if is_done(paths, REPORT, fingerprint):
        answer: Answer = read_json(paths.summary)
        details = [*to_close, *answer["warnings"]], answer["parts"], answer.get("agreement", "")
        return Status(name, "done", answer["headline"], *details)
    of_parts = [failures_of(part) for part in parts]
    if reasons := failures_of(paths) or (of_parts[0] if parts and all(of_parts) else ""):
        return Status(name, "failed", reasons, to_close)
    return Status(
        name,
        "unfinished",
        "Not finished: the run is still going, or a job was stopped. Run again to finish it; "
        f"the logs are in {paths.results.as_posix()}/logs.",
        to_close,
    )


def statuses(listing: Listing) -> dict[str, Status]:
    return {
        name: study_status(name, about["fingerprint"], about.get("obstacle", ""))
        for name, about in listing.items()
    }


def planned_parts(paths: StudyPaths, fingerprint: str) -> list[StudyPaths]:
    is_planned = is_done(paths, "clean", fingerprint)
    return list(fitted_parts(paths, read_manifest(paths)).values()) if is_planned else []


def left_over(paths: StudyPaths, parts: list[StudyPaths]) -> list[Path]:
    """The files of earlier reports that are still in place, as they could not be moved."""
    return [file for own in [paths, *parts] for file in Written(own).left_over() if file.exists()]


def index_page(listing: Listing) -> str:
    from fishcount.report.index import render_index

    found = statuses(listing)
    # Studies with published figures lead, and simulated ones come last.
    ordered = sorted(listing.items(), key=lambda s: (not s[1].get("published"), s[1]["simulated"]))
    return render_index([{**about, **vars(found[name])} for name, about in ordered])


def index_is_current(listing: Listing) -> bool:
    return INDEX.is_file() and INDEX.read_bytes() == sealed(INDEX, index_page(listing).encode())


def write_index(listing: Listing) -> None:
    page = sealed(INDEX, index_page(listing).encode())
    if not os.access(INDEX, os.W_OK) or INDEX.read_bytes() != page:
        keep_users_index()
        write_bytes(INDEX, page)


def keep_users_index() -> None:
    if INDEX.is_file() and not has_unbroken_seal(INDEX) and not _is_an_earlier_releases_index():
        keep(INDEX, REPORTS)


def _is_an_earlier_releases_index() -> bool:
    """Those had no seal, and are known by their frame."""
    page = INDEX.read_bytes()
    has_frame = b'<main>\n<h1>Studies</h1>\n<article class="study ' in page
    return has_frame and page.rstrip().endswith(b"</article>\n</main>\n</body>\n</html>")
