"""`crecida route`: one flood through one dam."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import print_csv, print_json, print_notices, printable
from crecida.cli.read_flags import about_flags, with_read_flags
from crecida.cli.units import typed_in_si
from crecida.units.datum import on_datum_of
from crecida.units.terminal import TERMINAL

if TYPE_CHECKING:
    from crecida.dams import DamFile
    from crecida.settings.sections.reading import ReadOptions
    from crecida_analysis.messages import Notice
    from crecida_analysis.reservoir import Pool, RoutedFlood

_SERIES = ("time_h", "inflow_m3s", "outflow_m3s", "level_m", "storage_hm3")
_HOURS_PER_YEAR = 8766.0


@with_read_flags
def route(
    dam_file: Annotated[
        Path, typer.Argument(metavar="DAM.toml", help="The dam file, or an inventory with --dam.")
    ],
    peak: Annotated[
        float | None, typer.Option(help="The flood's peak, in m³/s; in cfs with --units us.")
    ] = None,
    volume: Annotated[
        float | None, typer.Option(help="Its volume, in hm³; in acre-ft with --units us.")
    ] = None,
    inflow: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A hydrograph, as time_h,inflow_m3s.")
    ] = None,
    rain: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A storm over the dam's catchment, as time_min,rain_mm."),
    ] = None,
    dam_id: Annotated[
        str | None,
        typer.Option("--dam", metavar="ID", help="The dam, if the file is an inventory."),
    ] = None,
    scenario: Annotated[str, typer.Option(help="One of the dam's scenarios.")] = "base",
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the routing step by step.")] = False,
    *,
    options: "ReadOptions",
) -> None:
    """Route one flood through a dam, and judge its highest level. Needs no workspace.

    The flags from --format on say how to read the --inflow or --rain file.
    """
    from crecida.dams import read_hydrograph
    from crecida_analysis.reservoir.assessment.notices import routing_notices

    if (peak is None) != (volume is None) or [peak, inflow, rain].count(None) != 2:
        raise typer.BadParameter("give either --peak and --volume, or --inflow, or --rain")
    if peak is not None and options != type(options)():
        raise typer.BadParameter(
            "--unit and the other reading flags need --inflow or --rain; --peak is in m³/s,"
            " --volume in hm³, or in cfs and acre-ft with --units us"
        )
    if as_json and as_csv:
        raise typer.BadParameter("give --json or --csv, not both")
    loaded = _load(dam_file, dam_id)
    pool, notices = _pool(loaded, scenario), loaded.notices
    if rain is not None:
        routed, rain_notices = _route_storm(loaded, pool, rain, options)
        notices += tuple(about_flags(rain_notices))
    elif inflow is None:
        routed = _route_pair(pool, peak or 0.0, volume or 0.0)
    else:
        hydrograph, reading_notices = read_hydrograph(inflow, options)
        routed = pool.route_hydrograph(hydrograph)
        notices += tuple(about_flags(reading_notices))

    dam = loaded.dam
    if as_json:
        stays_below = routed.max_level_m <= dam.overflow_level_m
        print_json(
            {
                "max_level_m": routed.max_level_m,
                "max_outflow_m3s": routed.max_outflow_m3s,
                "extrapolated": routed.extrapolated,
                "verdict": dam.verdict(routed.max_level_m),
                "peak_m3s": routed.peak_m3s,
                "volume_hm3": routed.volume_hm3,
                "crest_overflow_m3s": 0.0 if stays_below else routed.crest_overflow_m3s,
                "far_over_crest": dam.is_far_over_crest(routed.max_level_m),
            }
        )
    elif as_csv:
        steps = zip(*(getattr(routed, name) for name in _SERIES), strict=True)
        print_csv(_SERIES, ([float(f"{value:.9g}") for value in step] for step in steps))
    else:
        _print_summary(loaded, pool, routed)
    print_notices(on_datum_of(dam, notices + routing_notices(routed, pool.curve.top_m, dam)))


def _load(path: Path, dam_id: str | None) -> "DamFile":
    from crecida.dams import load_dam
    from crecida.dams.inventory.loading import InventoryReader
    from crecida.settings.dam_folder import by_key, dam_key, is_dam_file, is_inventory
    from crecida.settings.toml_file import not_one_of

    if dam_id is None:
        if is_inventory(path) and not is_dam_file(path):
            raise typer.BadParameter("name one of the inventory's dams", param_hint="--dam")
        return load_dam(path)
    if is_dam_file(path):
        raise typer.BadParameter("it needs an inventory, and not a dam file", param_hint="--dam")
    reader = InventoryReader(path, str(path))
    if (listed_as := by_key(reader.rows).get(dam_key(dam_id))) is None:
        raise typer.BadParameter(str(not_one_of(dam_id, list(reader.rows))), param_hint="--dam")
    return reader.build(reader.draft(listed_as))


def _pool(loaded: "DamFile", scenario: str) -> "Pool":
    from crecida.settings.names import fold
    from crecida.settings.toml_file import not_one_of
    from crecida_analysis.reservoir.dam import BASE

    known = {fold(each.id): each for each in (BASE, *loaded.dam.scenarios)}
    if fold(scenario) not in known:
        cause = not_one_of(scenario, [each.id for each in known.values()])
        raise typer.BadParameter(str(cause), param_hint="--scenario")
    return loaded.dam.pool(known[fold(scenario)])


def _route_pair(pool: "Pool", peak: float, volume: float) -> "RoutedFlood":
    from crecida_analysis.reservoir.hydrographs import duration_h

    for flag, value in (("--peak", peak), ("--volume", volume)):
        if not 0 < value < 1e15:
            raise typer.BadParameter(
                f"{value:g} is no flood; give a positive number", param_hint=flag
            )
    peak_m3s, volume_hm3 = typed_in_si({"peak_m3s": peak, "volume_hm3": volume})
    hours = float(duration_h(peak_m3s, volume_hm3))
    if hours > 100 * _HOURS_PER_YEAR:
        unit = "acre-ft" if TERMINAL.flag == "us" else "hm³ (millions of m³)"
        raise typer.BadParameter(
            f"at its peak this flood would last {hours / _HOURS_PER_YEAR:,.0f} years;"
            f" give the volume in {unit}",
            param_hint="--volume",
        )
    return pool.route(peak_m3s, volume_hm3)


def _route_storm(
    loaded: "DamFile", pool: "Pool", path: Path, options: "ReadOptions"
) -> tuple["RoutedFlood", tuple["Notice", ...]]:
    """The runoff rides on the base flow, as a flood of a peak and a volume does."""
    from dataclasses import replace

    from crecida.dams.storms import read_storm
    from crecida_analysis.reservoir.hydrographs import ScaledShape
    from crecida_analysis.reservoir.runoff.cautions import basin_cautions
    from crecida_analysis.reservoir.runoff.unit_hydrograph import storm_flood

    catchment, area_km2 = loaded.dam.catchment, loaded.dam.area_km2
    if catchment is None or area_km2 is None:
        raise typer.BadParameter(
            "the dam needs area_km2, and a [catchment] with curve_number and"
            " time_of_concentration_h",
            param_hint="--rain",
        )
    time_min, rain_mm, notices = read_storm(path, options)
    flood = storm_flood(catchment, area_km2, time_min, rain_mm)
    routed = replace(pool, shape=ScaledShape(flood)).route(flood.peak_m3s, flood.volume_hm3)
    return routed, (*notices, *basin_cautions(catchment, area_km2))


def _length(metres: float) -> str:
    return TERMINAL.amount(metres, "m", ".2f")


def _flow(flow_m3s: float) -> str:
    return TERMINAL.amount(flow_m3s, "m³/s", ",.1f")


def _print_summary(loaded: "DamFile", pool: "Pool", routed: "RoutedFlood") -> None:
    level_m = routed.max_level_m
    hour = routed.time_h[routed.level_m.argmax()]
    note = ", extrapolated" if routed.extrapolated else ""
    lines = {
        "Inflow": f"{_flow(routed.peak_m3s)}, {TERMINAL.amount(routed.volume_hm3, 'hm³', ',.6g')}",
        "Starting level": _length(pool.initial_level_m),
        "Highest level": f"{_length(level_m)} at {hour:,.1f} h{note}",
        "Peak outflow": _flow(routed.max_outflow_m3s),
    }
    if is_far := loaded.dam.is_far_over_crest(level_m):
        lines["Highest level"] = "over the crest"
        lines["Peak outflow"] = "not known without the crest's length"
    if over := routed.overflow:
        lasts = "not draining" if over.duration_h is None else f"for {over.duration_h:,.1f} h"
        lines["Overflow"] = f"up to {_length(over.depth_m)} and {_flow(over.flow_m3s)}, {lasts}"
    if wind := loaded.dam.wind:
        allowance_m = wind.waves().allowance_m
        fits = level_m + allowance_m <= loaded.dam.overflow_level_m
        lines["Waves"] = f"need {_length(allowance_m)}, and {'fit' if fits else 'pass the dam'}"
    for name, mark_m in loaded.dam.marks.items():
        side = "exceeded" if is_far else "exceeded by {}" if level_m > mark_m else "{} to spare"
        label = "NAME" if name == "name" else name.capitalize()
        lines[label] = f"{_length(mark_m)}, {side.format(_length(abs(level_m - mark_m)))}"
    verdict = loaded.dam.verdict(level_m)
    lines["Verdict"] = f"{verdict}, for this flood alone"
    if routed.rising_at_end:
        lines["Verdict"] += ", as far as it is given"
    print(printable(loaded.title))
    for label, text in lines.items():
        print(f"  {label:<15} {text}")
