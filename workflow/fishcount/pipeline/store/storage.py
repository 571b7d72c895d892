"""A study's stored results, as `Results`."""

from collections.abc import Mapping, Sequence
from typing import NotRequired, TypedDict

from fishcount.core.caution import Caution, StoredCaution, stored_cautions
from fishcount.core.files import Json, read_json, update_json
from fishcount.inference.summaries import Cell
from fishcount.pipeline.cache.receipts import failures_of
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.pipeline.store.manifest import (
    StoredAnalysis,
    StoredTables,
    fitted_parts,
    read_manifest,
)
from fishcount.pipeline.store.serial import settings_from_json, tables_from_json, tables_to_json
from fishcount.study.analysis import Analysis
from fishcount.study.plan import Tables
from fishcount.study.published.reading import PublishedFigure
from fishcount.study.results import Results
from fishcount.study.totals.adding import with_totals
from fishcount.study.totals.kept_draws import unpacked
from fishcount.tables.record.ledger import Ledger


class _Cleaned(TypedDict):
    data: StoredTables
    ledger: Json
    warnings: list[StoredCaution]
    """Those of the plan. Before format 3 these, and the ledger's, were plain text."""
    truth: list[tuple[str, str, int | None, float]]
    """Each `Cell` with its value."""
    published: NotRequired[list[PublishedFigure]]


def write_cleaned(
    paths: StudyPaths,
    data: Tables,
    ledger: Ledger,
    warnings: list[Caution],
    truth: Mapping[Cell, float],
    published: Sequence[PublishedFigure] = (),
) -> None:
    cleaned: _Cleaned = {
        "data": tables_to_json(data),
        "ledger": ledger.model_dump() | {"warnings": stored_cautions(ledger.warnings)},
        "warnings": stored_cautions(warnings),
        "truth": [(*cell, value) for cell, value in truth.items()],
        "published": list(published),
    }
    update_json(paths.cleaned, cleaned)


def load_results(paths: StudyPaths) -> Results:
    manifest = read_manifest(paths)
    cleaned: _Cleaned = read_json(paths.cleaned)
    analysed: dict[str, StoredAnalysis] = {
        name: read_json(paths.analysis(name)) for name in manifest["periods"]
    }
    records = {record["fit"]: record for kept in analysed.values() for record in kept["fits"]}
    parts, unfitted = {}, {k: v["problem"] for k, v in manifest.get("parts", {}).items()}
    for label, own in fitted_parts(paths, manifest).items():
        if own.summary.exists():
            parts[label] = load_results(own)
            del unfitted[label]
        else:
            unfitted[label] = failures_of(own) or "Not finished. Run again to finish it."
    results: Results = Results(
        name=paths.study.partition("/")[0],
        settings=settings_from_json(manifest["settings"]),
        data=tables_from_json(cleaned["data"]),
        ledger=Ledger.model_validate(cleaned["ledger"]),
        analyses={
            name: Analysis(**kept["analysis"], draws=unpacked(kept.get("draws", [])))
            for name, kept in analysed.items()
        },
        fit_records=list(records.values()),
        plan_warnings=list(map(Caution.of, cleaned["warnings"])),
        truth={Cell(*row[:3]): row[3] for row in cleaned["truth"]},
        part=manifest.get("part", ""),
        parts=parts,
        unfitted=unfitted,
        published=cleaned.get("published", []),
    )
    return with_totals(results, {k: v.get("addend") for k, v in manifest.get("parts", {}).items()})
