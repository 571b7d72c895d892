"""How each study stands, for the index page and the console."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NotRequired, TypedDict

from fishcount.core.files import read_json, write_text
from fishcount.pipeline.cache.outdated import set_aside_with_parts
from fishcount.pipeline.cache.receipts import is_done
from fishcount.pipeline.store.layout import INDEX, RESULTS, StudyPaths
from fishcount.pipeline.store.manifest import REPORT, read_manifest
from fishcount.report.answer import Answer

SKIPPED = "skipped until its data are downloaded; run `fishcount run reproduce`, or `download`"


class Listed(TypedDict):
    title: str
    method: str
    simulated: bool
    published: NotRequired[bool]
    fingerprint: str | None
    """None for a study that is skipped."""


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


def failures_of(paths: StudyPaths) -> str:
    reasons = [file.read_text(encoding="utf-8") for file in sorted(paths.failures.glob("*.txt"))]
    return "\n".join(dict.fromkeys(reasons))


def study_status(name: str, fingerprint: str | None) -> Status:
    paths = StudyPaths(name)
    if fingerprint is None:
        return Status(name, "skipped", f"{SKIPPED.capitalize()}.")
    if reasons := failures_of(paths):
        return Status(name, "failed", reasons)
    if is_done(paths, REPORT, fingerprint):
        answer: Answer = read_json(paths.summary)
        details = answer["warnings"], answer["parts"], answer.get("agreement", "")
        return Status(name, "done", answer["headline"], *details)
    return Status(
        name,
        "unfinished",
        "Not finished: the run is still going, or a job was stopped. Run again to finish it; "
        f"the logs are in {paths.results.as_posix()}/logs.",
    )


def index_page(listing: Listing) -> str:
    from fishcount.report.index import render_index

    # Studies with published figures lead, and simulated ones come last.
    real_first = sorted(
        listing.items(), key=lambda s: (not s[1].get("published"), s[1]["simulated"])
    )
    return render_index(
        [{**about, **vars(study_status(name, about["fingerprint"]))} for name, about in real_first]
    )


def index_is_current(listing: Listing) -> bool:
    return INDEX.is_file() and INDEX.read_bytes() == index_page(listing).encode()


def write_index(listing: Listing) -> None:
    write_text(INDEX, index_page(listing))


def set_aside_stale(listing: Listing, *, knows_config_yaml: bool = True) -> None:
    """No report stays in reports/ once its study has changed or is gone from config.yaml.

    A study that another config file named is not this run's to judge.
    """
    for steps in RESULTS.glob("*/steps"):
        paths = StudyPaths(steps.parent.name)
        if paths.study in listing:
            stale = not is_done(paths, "clean", listing[paths.study]["fingerprint"] or "")
        else:
            stale = knows_config_yaml
            with suppress(OSError, ValueError):
                stale &= read_manifest(paths).get("from_config_yaml", True)
        if stale:
            set_aside_with_parts(paths)
