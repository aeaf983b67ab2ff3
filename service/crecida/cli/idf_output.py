"""What `crecida idf` prints. As in the view `idf_curves`, a band with no unit is in mm/h."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from crecida.cli.common import print_csv, print_json, print_notices, print_table, printable
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:
    from crecida_analysis.idf import DesignStorm, IdfAnalysis, IdfCurves

_EXPECTED = """\
The expected intensity is exceeded as often as its period says, allowing for the doubt about the
curve. For rare storms it lies above the median, which --json gives. --estimate chooses which
estimate gives the design values, unless a method is pinned."""
_EXCEEDANCE = """\
By annual exceedances, a period is the mean time between storms above that intensity, counting
every storm of a year. The other tables count only each year's largest (Langbein's relation)."""


def print_as_tables(analyses: Mapping[str, "IdfAnalysis"], *, annual_exceedance: bool) -> None:
    for station, analysis in analyses.items():
        show = partial(_print_method, station, analysis.confidence, annual_exceedance)
        show(analysis.chosen)
        print(TERMINAL.sentence(analysis.reason, "rain"), end="\n\n")
        if analysis.alternative and analysis.single_fit_method is None:
            show(analysis.alternative, alternative=True)
            print()
        for difference in analysis.comparison:
            show(analysis.method(difference.method), alternative=True)
            print(
                f"Largest difference from {analysis.chosen_method}:"
                f" {difference.largest_percent:+.0f}% at {difference.at_duration_min} min and"
                f" {difference.at_return_period_yr:g} years.\n"
            )
        for method, reason in analysis.skipped.items():
            why = TERMINAL.sentence(reason, "rain")
            print(printable(f"{station}: no {method}. {why}"), end="\n\n")
    if any(analysis.pooled for analysis in analyses.values()):
        print(_EXPECTED)
    if annual_exceedance:
        print(_EXCEEDANCE)


def _print_method(
    station: str,
    confidence: float,
    annual_exceedance: bool,
    curves: "IdfCurves",
    *,
    alternative: bool = False,
) -> None:
    role = ", an alternative" * alternative
    _print_curves(station, curves, confidence, role)
    if annual_exceedance and (corrected := curves.annual_exceedance):
        print()
        _print_curves(station, corrected, confidence, f", by annual exceedances{role}")


def _print_curves(station: str, curves: "IdfCurves", confidence: float, role: str) -> None:
    cells: dict[int, list[str]] = {}
    for row in curves.rows():
        text = _figure(row.intensity_mm_h)
        if row.band_low_mm_h is not None and row.band_high_mm_h is not None:
            text += f" ({_figure(row.band_low_mm_h)}-{_figure(row.band_high_mm_h)})"
        cells.setdefault(row.duration_min, []).append(text + "*" * row.outside_range)
    band = "" if curves.band_low_mm is None else f" ({100 * confidence:g}% band)"
    kind = "expected intensity" if curves.estimate == "pooled" else "intensity"
    unit = TERMINAL.symbol("mm/h")
    print_table(
        ("min", *(f"{period:g} yr" for period in curves.return_periods_yr), ""),
        [
            (duration, *row, "derived" if derived else "")
            for (duration, row), derived in zip(cells.items(), curves.derived, strict=True)
        ],
        f"{station}: {curves.method}, {kind} in {unit}{band}{role}",
    )
    if curves.outside_range.any():
        print("* extrapolated")
    if curves.formula:
        print(f"{curves.formula}   (i in mm/h, T in years, d in minutes)")
    for notice in curves.cautions:
        print(TERMINAL.sentence(notice, "rain"))


def _figure(intensity_mm_h: float) -> str:
    return TERMINAL.figure(intensity_mm_h, "mm/h", ".2f" if intensity_mm_h < 10 else ".1f")


def _cells(
    analyses: Mapping[str, "IdfAnalysis"], *, corrected: bool = False
) -> Iterator[dict[str, Any]]:
    for station, analysis in analyses.items():
        tables = analysis.annual_exceedance if corrected else analysis.curves
        for curves, row in ((each, row) for each in tables for row in each.rows()):
            yield {
                "station": station,
                "method": row.method,
                "duration_min": row.duration_min,
                "return_period_yr": row.return_period_yr,
                "depth_mm": row.depth_mm,
                "intensity_mm_h": row.intensity_mm_h,
                "band_low": row.band_low_mm_h,
                "band_high": row.band_high_mm_h,
                "chosen": row.method == analysis.chosen_method,
                "band_low_mm": row.band_low_mm,
                "band_high_mm": row.band_high_mm,
                "derived": row.derived,
                "outside_range": row.outside_range,
                "estimate": curves.estimate,
            }


def print_as_csv(analyses: Mapping[str, "IdfAnalysis"], *, annual_exceedance: bool) -> None:
    cells = list(_cells(analyses))
    if annual_exceedance:
        cells = [{**cell, "series": "annual_maximum"} for cell in cells]
        corrected = _cells(analyses, corrected=True)
        cells += [{**cell, "series": "annual_exceedance"} for cell in corrected]
    _print_records(cells)


def print_as_json(analyses: Mapping[str, "IdfAnalysis"]) -> None:
    gauges = [
        {
            "station": station,
            "chosen_method": analysis.chosen_method,
            "reason": str(analysis.reason),
            "confidence": analysis.confidence,
            "methods": [_method(curves) for curves in analysis.curves],
            "skipped": analysis.skipped,
            "comparison": [vars(difference) for difference in analysis.comparison],
            "record_length": analysis.record_length and vars(analysis.record_length),
            "findings": [
                {"severity": notice.severity, "code": notice.code, "message": str(notice.message)}
                for notice in analysis.notices
            ],
            "estimate": analysis.estimate,
            "pooled": analysis.pooled and list(_pooled_cells(analysis.pooled.curves)),
        }
        for station, analysis in analyses.items()
    ]
    corrected = list(_cells(analyses, corrected=True))
    print_json({"curves": list(_cells(analyses)), "gauges": gauges, "annual_exceedance": corrected})


def _pooled_cells(curves: "IdfCurves") -> Iterator[dict[str, Any]]:
    assert curves.median_mm is not None
    for row, median_mm in zip(curves.rows(), curves.median_mm.ravel().tolist(), strict=True):
        yield {
            "duration_min": row.duration_min,
            "return_period_yr": row.return_period_yr,
            "expected_mm": row.depth_mm,
            "median_mm": median_mm,
            "band_low_mm": row.band_low_mm,
            "band_high_mm": row.band_high_mm,
        }


def _method(curves: "IdfCurves") -> dict[str, Any]:
    power_laws = None
    if curves.durations_min.size > 1 and curves.depth_mm.min() > 0:
        power_laws = [
            {"return_period_yr": period, "one_hour_mm_h": one_hour, "exponent": exponent}
            for period, one_hour, exponent in zip(
                curves.return_periods_yr, *curves.power_laws(), strict=True
            )
        ]
    return {
        "method": curves.method,
        "equation": curves.equation,
        "formula": curves.formula,
        "coefficients": curves.coefficients,
        "power_laws": power_laws,
        "standard_error_mm": curves.standard_error_mm,
        "rms_log_error": curves.rms_log_error,
        "cautions": curves.cautions,
    }


def print_storms(storms: Mapping[str, "DesignStorm"], *, as_json: bool) -> None:
    columns = "start_min", "end_min", "depth_mm", "intensity_mm_h", "cumulative_mm"
    blocks = [
        {"station": station, **dict(zip(columns, block, strict=True))}
        for station, storm in storms.items()
        for block in zip(*(getattr(storm, column).tolist() for column in columns), strict=True)
    ]
    if as_json:
        print_json(blocks)
    else:
        _print_records(blocks)
    for station, storm in storms.items():
        if storm.annual_exceedance:
            message = Message(
                "The storm's period is the mean time between such storms, by annual exceedances."
            )
            print_notices([Notice("info", "idf_annual_exceedance", message)], station)
        if storm.outside_range:
            message = Message(
                "The storm uses the {method} curves outside their range of durations or return"
                " periods.",
                method=storm.method,
            )
            print_notices([Notice("warning", "idf_outside_range", message)], station)


def _print_records(records: list[dict[str, Any]]) -> None:
    def text(cell: object) -> object:
        if isinstance(cell, bool):
            return str(cell).lower()
        return f"{cell:.8g}" if isinstance(cell, float) else cell

    print_csv(list(records[0]), [list(map(text, record.values())) for record in records])
