"""What a report is made from. Results of the analysis are held as they are."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal, TypeAlias

from crecida.records import AnnualValue, StationInfo
from crecida.records import Finding as Finding
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:
    from crecida.store.acknowledgements import Acknowledged
    from crecida.store.reviews import ReviewState
    from crecida_analysis.copulas import GroupAnalysis, JointAnalysis
    from crecida_analysis.idf import IdfAnalysis
    from crecida_analysis.marginals import FrequencyAnalysis
    from crecida_analysis.regions import Backtest, RegionalEstimate, RegionAnalysis
    from crecida_analysis.reservoir import Dam, DamAssessment
    from crecida_analysis.screening import Screening
    from crecida_analysis.trends import TrendAnalysis


@dataclass(frozen=True)
class HouseStyle:
    """`overrides` maps a template's file name to the text that replaces it."""

    agency: AgencySettings = field(default_factory=AgencySettings)
    paper: Literal["letter", "a4"] = "letter"
    logo: bytes | None = None
    overrides: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Issue:
    """`fingerprint` identifies the data and settings that the report rests on."""

    report_id: str
    issued_at: datetime
    fingerprint: str = ""


@dataclass(frozen=True)
class Rendered:
    data: bytes
    suffix: str
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Series:
    """One variable at one station: every annual value, usable or not, and what was fitted."""

    variable: str
    duration_min: int | None
    values: tuple[AnnualValue, ...]
    exclusion_reasons: Mapping[int, Message] = field(default_factory=dict)
    sources: tuple[str, ...] = ()
    frequency: FrequencyAnalysis | None = None
    screening: Screening | None = None
    trend: TrendAnalysis | None = None
    station: str = ""
    regional: RegionalEstimate | None = None  # of a record that is too short to fit
    confidence: float = 0.9  # of that estimate's band


@dataclass(frozen=True)
class DataChange:
    """A value that was added (no `before`), withdrawn (no `after`) or corrected."""

    variable: str
    duration_min: int | None
    year: int
    before: float | None
    after: float | None


@dataclass(frozen=True)
class SettingChange:
    key: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class ModelChange:
    """`part` is `peak`, `volume` or `copula`."""

    part: str
    before_family: str | None
    before_method: str | None
    after_family: str | None
    after_method: str | None


@dataclass(frozen=True)
class PriorSource:
    """`stations` taught the prior, and are 0 for the default. No `region` is the whole network."""

    stations: int
    region: str | None = None


@dataclass(frozen=True)
class NetworkChange:
    """The prior of `variable` is another, even if as many stations taught it."""

    variable: str
    before: PriorSource
    after: PriorSource


@dataclass(frozen=True)
class WindowChange:
    """The days of the volumes that judge a dam. None is its station's volumes."""

    before_days: int | None
    after_days: int | None


@dataclass(frozen=True)
class Changes:
    """The differences from a dam's previous report.

    Each effect is the metres of design level that one kind of change accounts for. Whatever they
    leave of the whole move is printed as unexplained. `estimates` are the settings that choose the
    estimate, the edition among them, and `previous_estimate` is set only if it differs.
    """

    previous_report_id: str
    previous_issued_at: datetime
    previous_verdict: str
    previous_design_level_m: float | None
    data: tuple[DataChange, ...] = ()
    settings: tuple[SettingChange, ...] = ()
    models: tuple[ModelChange, ...] = ()
    data_effect_m: float | None = None
    settings_effect_m: float | None = None
    model_effect_m: float | None = None
    previous_version: str | None = None
    network: tuple[NetworkChange, ...] = ()
    network_effect_m: float | None = None
    area: tuple[SettingChange, ...] = ()
    area_effect_m: float | None = None
    estimates: tuple[SettingChange, ...] = ()
    estimate_effect_m: float | None = None
    previous_estimate: str | None = None
    window: tuple[WindowChange, ...] = ()
    window_effect_m: float | None = None
    was_over_crest: bool = False  # so far that the previous design level was no level


@dataclass(frozen=True)
class DamContent:
    """Without an `assessment` the verdict is undetermined, and the error findings say why.

    `findings` are all that is printed: notices inside the results are not added to them. `pins`
    are lines of the settings, and `changes` is None for a dam's first report.
    """

    issue: Issue
    dam_id: str
    title: str
    station: StationInfo | None = None
    dam: Dam | None = None
    assessment: DamAssessment | None = None
    series: tuple[Series, ...] = ()
    joint: JointAnalysis | None = None
    findings: tuple[Notice, ...] = ()
    pins: tuple[str, ...] = ()
    changes: Changes | None = None
    stale: bool = False


@dataclass(frozen=True)
class StationContent:
    """`joint` is the analysis of the station's peaks and volumes."""

    issue: Issue
    station: StationInfo
    series: tuple[Series, ...] = ()
    joint: JointAnalysis | None = None
    findings: tuple[Notice, ...] = ()
    pins: tuple[str, ...] = ()
    stale: bool = False


@dataclass(frozen=True)
class GaugeContent:
    """One series per duration. An ungauged site has curves and no series."""

    issue: Issue
    station: StationInfo
    series: tuple[Series, ...] = ()
    idf: IdfAnalysis | None = None
    findings: tuple[Notice, ...] = ()
    pins: tuple[str, ...] = ()
    stale: bool = False


@dataclass(frozen=True)
class PairPart:
    """A pair or a group at one duration, with one series per station in the stations' order."""

    duration_min: int | None
    series: tuple[Series, ...]
    joint: JointAnalysis | None = None
    group: GroupAnalysis | None = None


@dataclass(frozen=True)
class PairContent:
    issue: Issue
    pair_id: str
    stations: tuple[StationInfo, ...]
    parts: tuple[PairPart, ...] = ()
    findings: tuple[Notice, ...] = ()
    pins: tuple[str, ...] = ()
    stale: bool = False


@dataclass(frozen=True)
class FailingFlood:
    """A given flood that exceeds NAME."""

    title: str
    id: str
    verdict: str
    level_m: float
    extrapolated: bool  # above the reservoir's table


@dataclass(frozen=True)
class DamLine:
    """`previous_verdict` is set only if it differs. Paths are relative to `index.html`."""

    dam_id: str
    title: str
    verdict: str
    design_return_period_yr: float | None = None
    design_level_m: float | None = None
    name_level_m: float | None = None
    crest_level_m: float | None = None
    name_return_period_yr: float | None = None
    name_band_yr: tuple[float, float] | None = None
    pass_share: float | None = None
    extrapolated: bool = False  # the design level is above the reservoir's table
    stale: bool = False
    previous_verdict: str | None = None
    changed_at: datetime | None = None
    report_path: str | None = None
    reservations: tuple[str, ...] = ()
    failing_floods: tuple[FailingFlood, ...] = ()
    failing_scenarios: tuple[str, ...] = ()
    last_year: int | None = None  # of its record of floods
    estimate: str = "single_fit"
    alternative_level_m: float | None = None  # under the other estimate
    alternative_verdict: str | None = None
    highest_credible_level_m: float = math.inf
    overtopping_period_yr: float | None = None  # of the crest, or of a solid parapet
    overtopping_band_yr: tuple[float, float] | None = None
    loss_of_life: str | None = None
    floods: str | None = None  # the source that judges
    scaled: bool = False  # that is a gauge elsewhere on the river
    screening_curve: bool = False
    screening_flood: bool = False
    outside_range: bool = False
    missing_datum: str | None = None
    missing_datum_message: Message | None = None
    above_sea: bool = True  # its levels are elevations
    review: ReviewState | None = None  # None for a dam with no report


@dataclass(frozen=True)
class StaleResult:
    subject: str
    step: str
    computed_at: datetime | None = None


@dataclass(frozen=True)
class ReportLink:
    subject: str
    kind: str
    path: str


@dataclass(frozen=True)
class RegionLine:
    region: str | None  # None is the whole network
    variable: str
    duration_min: int | None
    stations: int
    analysis: RegionAnalysis | None
    discordant: tuple[str, ...]  # each station is judged once: in its region, if that has measures


@dataclass(frozen=True)
class BacktestLine:
    variable: str
    duration_min: int | None
    result: Backtest | None  # None if the records are too few


@dataclass(frozen=True)
class SummaryContent:
    issue: Issue
    dams: tuple[DamLine, ...] = ()
    findings: tuple[Finding, ...] = ()
    stale: tuple[StaleResult, ...] = ()
    reports: tuple[ReportLink, ...] = ()
    station_count: int = 0
    summary_path: str | None = None
    last_years: tuple[int, ...] = ()  # of each station's record
    removed: tuple[DamLine, ...] = ()  # with their last verdict, and `changed_at`
    regions: tuple[RegionLine, ...] = ()
    backtests: tuple[BacktestLine, ...] = ()
    acknowledged: tuple[Acknowledged, ...] = ()  # open too, but not among `findings`
    # Where these are given, `findings` may hold only the errors and the most urgent of each kind.
    counted_kinds: Mapping[tuple[str, str], int] | None = None
    counted_warnings: Mapping[str, int] | None = None

    def finding_counts(self) -> Mapping[tuple[str, str], int]:
        """By severity and code."""
        kinds = ((each.notice.severity, each.notice.code) for each in self.findings)
        return Counter(kinds) if self.counted_kinds is None else self.counted_kinds

    def warning_counts(self) -> Mapping[str, int]:
        """By subject, with the errors."""
        subjects = (each.subject for each in self.findings if each.notice.severity != "info")
        return Counter(subjects) if self.counted_warnings is None else self.counted_warnings


SubjectContent: TypeAlias = DamContent | StationContent | GaugeContent | PairContent
Content: TypeAlias = SubjectContent | SummaryContent
