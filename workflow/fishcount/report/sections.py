"""The parts of a report that every method shares."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from fishcount.inference.diagnostics import MAX_DIVERGENT_SHARE, MAX_RHAT, MIN_ESS
from fishcount.inference.predictive import Check
from fishcount.report.blocks import Block, KeyFigure, Page, Section, Table
from fishcount.report.numbers import counted, estimate, listed, number, point, rounded, span, whole
from fishcount.study.results import Results
from fishcount.study.verdict import fails
from fishcount.tables.record.ledger import FileRecord

FIT_TITLE = "Does the model fit?"
BY_CHANCE = "About one in twenty may miss by chance."
_WEIGHTINGS = {"pseudo_bma_plus": "pseudo-BMA+", "pseudo_bma": "pseudo-BMA"}


def key_estimate(label: str, row: Mapping[str, Any] | None) -> KeyFigure:
    return key_figure(label, point(row), span(row))


def key_figure(label: str, value: str, interval: str) -> KeyFigure:
    return KeyFigure(label, value, f"95% interval {interval}")


def fit_section(checks: Sequence[Check], *explanations: Block) -> Section:
    """The verdict of rows of `predictive_check`, a method's own words or figures, and a table."""
    surprises = [check for check in checks if check["surprising"]]
    verdict = (
        "We simulated new data from each fitted model and compared them with the real data. "
        f"{len(checks) - len(surprises):,} of {counted(len(checks), 'check')} fell inside the "
        "range that holds 95% of the simulations."
    )
    if surprises:
        named = [f"{check['statistic']} (`{check['model']}`)" for check in surprises]
        verdict += f" Outside it: {listed(named, 4)}."
        if 10 * len(surprises) <= len(checks) + 9 and not fails(checks):
            verdict += f" {BY_CHANCE}"
    rows = []
    for check in sorted(checks, key=lambda check: not check["surprising"]):
        width = check["high"] - check["low"]
        observed, low, high = (
            whole(value) if float(value).is_integer() else rounded(value, width)
            for value in (check["observed"], check["low"], check["high"])
        )
        outcome = "outside" if check["surprising"] else "inside"
        rows.append([check["statistic"], check["model"], observed, f"{low} to {high}", outcome])
    header = ["Check", "Model", "Observed", "Simulated (95%)", "Result"]
    table = Table("Every predictive check", header, rows, folded=True)
    return Section(FIT_TITLE, [verdict, *explanations, table])


def with_verdict(results: Results, section: Section) -> Section:
    """The section on fit, opened by its answer: a miss matters only in a model with weight."""
    if section.title != FIT_TITLE or not any(a.checks for a in results.analyses.values()):
        return section
    verdict = "In the models that carry most of the weight, there is no misfit to warn of."
    if results.misfits:
        verdict = "The models fail some checks: the warning at the top says what follows from that."
    return Section(FIT_TITLE, [verdict, *section.blocks])


def truth_section(results: Results) -> Section:
    rows, inside = [], 0
    for cell, value in results.truth.items():
        found = results.estimate(*cell)
        if found and found["q2.5"] is not None:
            covered = found["q2.5"] <= value <= found["q97.5"]
            inside += covered
            name = " ".join(str(part) for part in cell if part not in ("", None))
            verdict = "yes" if covered else "no"
            rows.append([name.replace("_", " "), number(value), estimate(found), verdict])
    header = ["Quantity", "Truth", "Estimate (95% interval)", "Inside"]
    return Section(
        "Against the simulated truth",
        [
            f"The 95% interval holds the true value for {inside:,} of "
            f"{counted(len(rows), 'quantity', 'quantities')}.",
            Table("True and estimated values", header, rows, "estimates", folded=len(rows) > 8),
        ],
    )


def comparison_section(results: Results, page: Page) -> Section:
    rows = results.rows["comparison"]
    periods = [list(group) for _, group in groupby(rows, key=lambda row: row["year"])]
    weighting = _WEIGHTINGS.get(results.settings.weighting, results.settings.weighting)
    blocks: list[Block] = []
    if any(len(period) > 1 for period in periods):
        blocks.append(
            f"Each model is scored on how well it predicts one {page.left_out} at a time when "
            f"that one is left out. The average mixes the models by their {weighting} weights, "
            "so its interval includes the doubt about which model is right."
        )
        blocks.append(_verdict([period for period in periods if len(period) > 1][-1]))
        if unreliable := [f"`{row['model']}`" for row in rows if not row["reliable"]]:
            blocks.append(
                f"Scores of {listed(list(dict.fromkeys(unreliable)))} are "
                f"unreliable{' in some years' if len(periods) > 1 else ''}, because a single "
                f"{page.left_out} sways the fit too much (High k in the table counts them). Treat "
                "those scores, and weights made from them, as rough."
            )
    elif rows:
        blocks.append("There is one model, so it has all the weight.")
    blocks += page.comparison_notes
    if page.model_descriptions:
        described = list(page.model_descriptions.items())
        blocks.append(Table("The models", ["Model", "What it assumes"], described))
    header = ["Model", "Weight", "Stacking weight", "Score (elpd)", "Behind the best", "High k"]
    cells = [
        [
            _name(row),
            f"{row['weight']:.0%}",
            f"{row['stacking_weight']:.0%}",
            f"{row['elpd']:,.1f} ± {row['se']:,.1f}",
            f"{-row['elpd_diff']:,.1f} ± {row['se_diff']:,.1f}" if row["elpd_diff"] else "best",
            whole(row["high_k"]),
        ]
        for row in rows
    ]
    if cells:
        blocks.append(Table("Scores and weights", header, cells, "comparison", folded=True))
    return Section("Which model predicts best?", blocks)


def _name(row: Mapping[str, Any]) -> str:
    return row["model"] if row["year"] is None else f"{row['model']}, {row['year']}"


def _verdict(period: Sequence[Mapping[str, Any]]) -> str:
    best, *others = sorted(period, key=lambda row: -row["elpd"])
    # With few observations the standard error is itself unsound, and can even be zero.
    close = [f"`{r['model']}`" for r in others if -r["elpd_diff"] <= max(2 * r["se_diff"], 4)]
    when = "The" if best["year"] is None else f"In {best['year']} the"
    text = f"{when} model `{best['model']}` predicts best (weight {best['weight']:.0%})"
    if not close:
        return f"{text}, more than two standard errors ahead of every other model."
    return (
        f"{text}, but the data cannot tell it from {listed(close)}: the difference is small, or "
        "within two standard errors."
    )


def notes_section(results: Results) -> Section:
    return Section("Smaller points", [*results.notes])


def data_section(results: Results) -> Section:
    ledger = results.ledger
    blocks: list[Block] = [f"Data: {results.settings.credit}"] if results.settings.credit else []
    rows = [[file.path, whole(file.rows_kept), _how_read(file)] for file in ledger.files]
    if rows:
        blocks.append(Table("Files read", ["File", "Rows used", "How it was read"], rows))
    blocks += ledger.notes
    if ledger.skipped:
        rows = [
            [problem.file, str(problem.line or ""), problem.column, problem.value, problem.message]
            for problem in ledger.skipped
        ]
        header = ["File", "Line", "Column", "Value", "Problem"]
        blocks.append(Table("Bad rows that were skipped", header, rows, "skipped_rows"))
    return Section("Data", blocks)


def _how_read(file: FileRecord) -> str:
    headers: dict[str, list[str]] = {}
    for role, header in file.roles.items():
        headers.setdefault(role.partition(":")[0], []).append(header)
    columns = "; ".join(
        role if named == [role] else f"{role} = {', '.join(named)}"
        for role, named in headers.items()
    )
    dropped = "; ".join(f"{count:,} ({why})" for why, count in file.rows_dropped.items())
    return (f"Columns: {columns}. " if columns else "") + f"Rows left out: {dropped or 'none'}."


def diagnostics_section(results: Results) -> Section:
    records = results.fit_records
    if not records:
        return Section("Sampler diagnostics", [])
    passed = sum(record["ok"] for record in records)
    verdict = (
        f"{passed:,} of {counted(len(records), 'fit')} passed the checks: R-hat at most "
        f"{MAX_RHAT}, an effective sample size of at least {MIN_ESS}, and at most "
        f"{MAX_DIVERGENT_SHARE:.1%} divergent transitions."
    )
    rows = [
        [
            record["fit"],
            f"{record['max_rhat']:.3f}",
            whole(record["min_ess_bulk"]),
            whole(record["divergences"]),
            whole(record["sampler"]["attempts"]),
            "yes" if record["ok"] else "NO",
        ]
        for record in sorted(records, key=lambda record: record["ok"])
    ]
    header = ["Fit", "R-hat", "Effective draws", "Divergences", "Attempts", "Passed"]
    table = Table("Each fit", header, rows, "diagnostics", folded=passed == len(records))
    return Section("Sampler diagnostics", [verdict, table])


def provenance_section(results: Results, provenance: Mapping[str, Any], place: str = "") -> Section:
    rows = [["Method", results.settings.method], ["Seed", str(results.settings.sampler.seed)]]
    engines = {
        f"{record['sampler']['engine']} {record['sampler']['engine_version']}"
        for record in results.fit_records
    }
    rows += [["Engine", engine] for engine in sorted(engines)]
    rows += [[name, version] for name, version in provenance.get("versions", {}).items()]
    rows += [[name, f"SHA-256 {sha}"] for name, sha in provenance.get("inputs", {}).items()]
    return Section(
        "Provenance",
        [
            f"`results/{place or results.name}/provenance.json` holds every setting and seed, "
            "and the versions that made each result.",
            Table("Software and inputs", ["Item", "Value"], rows, folded=True),
        ],
    )
