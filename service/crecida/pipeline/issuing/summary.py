"""Issues the network summary and its static page, if their content has changed."""

import math
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.issuing.index import gather_index, index_digest, new_index
from crecida.pipeline.issuing.register import (
    NewIndex,
    NewReport,
    Unchanged,
    is_current,
    new_issue,
    report_stem,
)
from crecida.pipeline.issuing.style import stored_style
from crecida.pipeline.steps.inputs import SummaryInputs
from crecida.pipeline.steps.table import BACKTEST, REGION
from crecida.reports.content import (
    BacktestLine,
    DamLine,
    FailingFlood,
    Issue,
    RegionLine,
    ReportLink,
    StaleResult,
    SummaryContent,
)
from crecida.reports.render import export_tables, render_report
from crecida.reports.sections.dam.floods import whole_year
from crecida.reports.sections.network import EXAMPLES_OF_A_KIND
from crecida.settings.sections.stations import NETWORK
from crecida.store import codec
from crecida.store.acknowledgements import acknowledged_findings
from crecida.store.findings import open_findings
from crecida.store.results.dams import removed_dams
from crecida.store.results.documents import load_document
from crecida.store.results.overview.finding_counts import count_findings
from crecida.store.results.overview.standings import (
    assessed_dams,
    awaiting_dams,
    last_years,
    unassessed_dams,
)
from crecida.store.results.reports import (
    count_stations,
    latest_report,
    other_reports,
    stale_results,
)
from crecida.store.results.stored import load_current, load_results
from crecida.store.results.targets import Target
from crecida.store.reviews import review_states
from crecida.units.datum import levels_are_above_sea


def run(connection: Connection, target: Target, inputs: SummaryInputs) -> NewReport | Unchanged:
    style = stored_style(connection)
    counts = count_findings(connection, EXAMPLES_OF_A_KIND)
    acknowledged = tuple(acknowledged_findings(connection))
    dams = _dam_lines(connection)
    parts = (
        tuple(StaleResult(*row) for row in stale_results(connection)),
        tuple(ReportLink(s, kind, _beside_index(p)) for s, kind, p in other_reports(connection)),
        count_stations(connection),
    )
    ends = last_years(connection)
    shared = load_current(connection, (REGION.name, BACKTEST.name))
    marks = [(name, stored.payload_digest) for name, stored in shared.items()]
    known = list(map(repr, acknowledged))
    shown = repr((dams, *parts))
    content_digest = codec.digest([shown, ends, counts.state, inputs.style, *marks, *known])
    previous = latest_report(connection, target.key)
    index = gather_index(connection)
    page_digest = index_digest(index, content_digest)
    is_page_current = load_document(connection, "index digest") == page_digest
    if is_current(previous, content_digest) and is_page_current:
        return Unchanged()
    issue = new_issue(content_digest, style)
    removed = tuple(  # each also has a finding, which the digest covers
        DamLine(dam.id, dam.title, dam.verdict, changed_at=dam.removed_at)
        for dam in removed_dams(connection)
    )
    regions = tuple(
        RegionLine(
            None if each.subject == NETWORK else each.subject,
            each.variable or "",
            each.duration_min,
            **each.payload,
        )
        for each in REGION.among(shared).values()
    )
    backtests = tuple(
        BacktestLine(each.variable or "", each.duration_min, each.payload)
        for each in BACKTEST.among(shared).values()
    )
    # The exported tables list every finding, and an agency's own template may.
    lists_all = inputs.tables != "none" or any(
        "findings" in source for name, source in style.overrides.items() if name.endswith(".html")
    )
    subjects = None if lists_all else counts.urgent_subjects
    content = SummaryContent(
        issue,
        dams,
        tuple(open_findings(connection, subjects, acknowledged=False)),
        *parts,
        last_years=ends,
        removed=removed,
        regions=regions,
        backtests=backtests,
        acknowledged=acknowledged,
        counted_kinds=counts.by_kind,
        counted_warnings=counts.warnings,
    )

    def page_of(issued: Issue, path: str) -> NewIndex:
        summary = replace(content, issue=issued, summary_path=_beside_index(path))
        return new_index(summary, index, style, page_digest)

    def page_of_previous() -> NewIndex | None:
        if previous is None or is_page_current:
            return None
        return page_of(Issue(previous.code, previous.created_at, content_digest), previous.path)

    if is_current(previous, content_digest):
        return Unchanged(page_of_previous())
    document = render_report(content, style)
    stem = report_stem("network", target.subject, previous, issue)
    # Without Pango, the same summary is not issued again.
    is_repeated = (
        previous and previous.content_digest == content_digest and document.suffix != ".pdf"
    )
    page = page_of_previous() if is_repeated else page_of(issue, stem + document.suffix)
    tables = None if inputs.tables == "none" else export_tables(content, style, inputs.tables)
    return NewReport("network", stem, issue, document, previous, tables, index=page)


def _dam_lines(connection: Connection) -> tuple[DamLine, ...]:
    """A dam that was never assessed has no result, yet a board must see that it is there."""
    lines = [_dam_line(row, _last_year(connection, row)) for row in assessed_dams(connection)]
    read = awaiting_dams(connection)
    lines += [
        DamLine(dam, read[dam].title, "undetermined", loss_of_life=read[dam].loss_of_life)
        if dam in read
        else DamLine(dam, "", "undetermined", missing_datum="reading")
        for dam in unassessed_dams(connection)
    ]
    reviews = review_states(connection)
    return tuple(replace(line, review=reviews.get(line.dam_id)) for line in lines)


def _last_year(connection: Connection, row: Any) -> int | None:
    """Q-d-T floods rest on the daily flows, which may end long before the annual maxima."""
    if row.floods in ("region", "rain"):
        return None
    if row.own_criterion == "flow_duration":
        stored = load_results(connection, [row.fingerprint])[row.fingerprint]
        if (table := whole_year(stored.payload)) and table.last_year is not None:
            return table.last_year
    year: int | None = row.last_year
    return year


def _dam_line(row: Any, last_year: int | None) -> DamLine:
    bottom_m = codec.from_plain(row.elevations_m)[0]
    changed = row.verdict_before not in (None, row.verdict)
    credible_m = row.highest_credible_level_m
    banded = row.name_band_low is not None
    top = "parapet" if row.solid_parapet else "crest"
    top_yr, low_yr, high_yr = (
        getattr(row, f"{top}_{figure}") for figure in ("return_period_yr", "band_low", "band_high")
    )
    return DamLine(
        row.dam,
        row.title,
        row.verdict,
        design_return_period_yr=row.design_return_period_yr,
        design_level_m=row.design_level_m,
        name_level_m=row.name_level_m,
        crest_level_m=row.crest_level_m,
        name_return_period_yr=row.name_return_period_yr,
        name_band_yr=(row.name_band_low, row.name_band_high) if banded else None,
        pass_share=row.passing_share,
        extrapolated=row.extrapolated,
        stale=row.stale,
        previous_verdict=row.verdict_before if changed else None,
        changed_at=row.since if changed else None,
        report_path=row.path and _beside_index(row.path),
        reservations=tuple(row.reservations.split(";")) if row.reservations else (),
        failing_floods=tuple(FailingFlood(*flood) for flood in row.failing_floods or ()),
        failing_scenarios=tuple(row.failing_scenarios),
        last_year=last_year,
        estimate=row.estimate,
        alternative_level_m=row.alternative_level_m,
        alternative_verdict=row.alternative_verdict,
        highest_credible_level_m=math.inf if credible_m is None else credible_m,
        overtopping_period_yr=top_yr,
        overtopping_band_yr=None if low_yr is None else (low_yr, high_yr),
        loss_of_life=row.loss_of_life,
        floods=row.floods,
        scaled=row.scaled,
        screening_curve=bool(row.screening_curve),
        screening_flood=row.screening_flood,
        outside_range=row.outside_range,
        missing_datum=row.missing_datum,
        missing_datum_message=codec.from_plain(row.missing_datum_parts),
        above_sea=levels_are_above_sea(
            row.own_datum, bottom_m, row.crest_level_m, row.own_height_m
        ),
    )


def _beside_index(path: str) -> str:
    return PurePosixPath(path).name
