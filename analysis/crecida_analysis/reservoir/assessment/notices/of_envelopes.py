"""Whether the design flood is one that the basin could give."""

from collections.abc import Iterator

import numpy as np

from crecida_analysis.messages import Message, Notice, Severity
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.results import Envelopes, FloodLimit, ScenarioAssessment

_FIRM = ("world", "probable_maximum_flood")
_WETTEST_DAY_MM = 1825.0  # Foc-Foc, La Réunion, 1966: the WMO's record for 24 hours


def on_envelopes(envelopes: Envelopes | None, is_given: bool) -> Iterator[Notice]:
    if envelopes is None:
        return
    period_peak_m3s = envelopes.period_peak_m3s or 0.0
    for limit in envelopes.limits:
        if limit.passed_by == "design_flood":
            yield _flood_above(envelopes, limit, is_given)
        elif period_peak_m3s > limit.peak_m3s and limit.kind in _FIRM:
            text = Message(
                "The peak of the design period, {peak:,.0f} m³/s, is above {limit}. No figure was"
                " capped.",
                peak=period_peak_m3s,
                limit=_named(limit),
            )
            yield Notice("info", "peak_above_envelope", text, 0.7)
        # A rare flood's band nearly always passes what a few decades have brought.
        elif limit.passed_by and limit.kind in _FIRM:
            text = Message(
                "The band of the design period's peak runs to {peak:,.0f} m³/s, beyond {limit}."
                " That end shows how little the record says, more than a flood to expect.",
                peak=envelopes.band_high_m3s or 0.0,
                limit=_named(limit),
            )
            yield Notice("info", "band_above_envelope", text, 0.6)


def _flood_above(envelopes: Envelopes, limit: FloodLimit, is_given: bool) -> Notice:
    text = Message(
        "The design flood peaks at {peak:,.0f} m³/s, above {limit}.",
        peak=envelopes.peak_m3s,
        limit=_named(limit),
    )
    severity: Severity = "info"
    if limit.kind == "world" and is_given:
        text = Message("{notice} It is a given flood: check its units, and the area.", notice=text)
    elif limit.kind == "world":
        severity = "warning"
        text = Message(
            "{notice} Its own K is {k:.1f}. No figure was capped: check the area, the units and"
            " the fit, and have the probable maximum flood studied.",
            notice=text,
            k=envelopes.k or 0.0,
        )
    elif limit.kind == "probable_maximum_flood":
        severity = "warning"
        text = Message(
            "{notice} One of the two is wrong. No figure was capped: check both.", notice=text
        )
    name = limit.kind if limit.given_id else f"{limit.kind}_envelope"
    return Notice(severity, f"flood_above_{name}", text, 0.75)


def _named(limit: FloodLimit) -> Message:
    peak, k, name = limit.peak_m3s, limit.k or 0.0, limit.given_id or ""
    if limit.kind == "world":
        return Message(
            "the envelope of the world's floods, {peak:,.0f} m³/s for this basin (K = {k:.1f})",
            peak=peak,
            k=k,
        )
    if limit.kind == "network":
        return Message(
            "the envelope of the network's floods, {peak:,.0f} m³/s for this basin (K = {k:.1f})",
            peak=peak,
            k=k,
        )
    if limit.kind == "given_flood":
        return Message('the {peak:,.0f} m³/s of the hydrograph "{id}"', peak=peak, id=name)
    return Message('the {peak:,.0f} m³/s of the probable maximum flood "{id}"', peak=peak, id=name)


def on_runoff(area_km2: float | None, base: ScenarioAssessment) -> Iterator[Notice]:
    """The envelopes bound peaks alone, and a long flood may still hold more than any storm."""
    floods = (base.design_flood, base.highest_given_flood)
    depths_mm = [0.0]
    for routed in (flood.routed for flood in floods if flood and flood.routed and area_km2):
        time_h, flow_m3s = routed.time_h, routed.inflow_m3s
        steps = np.diff(time_h) * (flow_m3s[1:] + flow_m3s[:-1]) / 2
        so_far_hm3 = np.append(0.0, np.cumsum(steps)) * HM3_PER_M3S_HOUR
        day_hm3 = np.max(np.interp(time_h + 24, time_h, so_far_hm3) - so_far_hm3)
        depths_mm.append(float(1000 * day_hm3 / area_km2))
    if max(depths_mm) > _WETTEST_DAY_MM:
        text = Message(
            "A flood behind the verdict brings {depth:,.0f} mm from the basin in 24 hours, more"
            " than the world's heaviest rain ({record:,.0f} mm). No figure was capped, so the level"
            " may be far too high: check the area and the data, and have the floods studied.",
            depth=max(depths_mm),
            record=_WETTEST_DAY_MM,
        )
        yield Notice("warning", "flood_above_world_rain", text, 0.9)
