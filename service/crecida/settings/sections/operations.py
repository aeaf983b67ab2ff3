"""Settings of the unattended service: its clock, workers, alerts and retention."""

from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import AfterValidator, Field

from crecida.settings.cron import checked_cron
from crecida.settings.sections.base import Section
from crecida_analysis.messages import InputError, Message

URLS_VARIABLE = "CRECIDA_ALERT_URLS"

Cron: TypeAlias = Annotated[str, AfterValidator(checked_cron)]
AlertEvent: TypeAlias = Literal[
    "verdict_worsened",
    "record_flood",
    "source_silent",
    "cycle_failed",
    "dam_removed",
    "verdict_stale",
    "verdict_eased",
    "changed_since_approval",
]


def check_alert_urls(urls: tuple[str, ...]) -> tuple[str, ...]:
    """The refusal gives the address's position, since the address may hold a password."""
    for position, url in enumerate(urls, start=1):
        import apprise  # slow to import, and most workspaces have no alerts

        if apprise.Apprise.instantiate(url) is None:
            raise InputError(
                "bad_alert_url",
                Message(
                    "Alert address number {position} is not one that Apprise understands;"
                    " it should look like mailtos://user:password@example.org.",
                    position=position,
                ),
            )
    return urls


class ScheduleSettings(Section):
    """When `crecida serve` runs a cycle."""

    cycle: Cron = "0 2 * * *"
    """When to read the sources, update the results and issue the reports: five cron fields, in the
    agency's time zone. A sixth field, placed first, gives the seconds."""

    watch_files: bool = True
    """Also run a cycle when `crecida.toml`, a dam or a file of a folder source changes."""


class ServiceSettings(Section):
    """Workers, their limits, and the address of `/healthz` and `/metrics`."""

    workers: int | None = Field(default=None, ge=0, le=256)
    """The number of local worker processes. By default, one per core. It also limits the processes
    that read a folder source. With 0, only `crecida worker` runs the tasks."""

    host: str = Field(default="127.0.0.1", min_length=1)
    """The address on which `/healthz` and `/metrics` listen. They ask for no password."""

    port: int = Field(default=9464, ge=0, le=65535)
    """The port of `/healthz` and `/metrics`. With 0, a free port is chosen and written to the
    log."""

    task_time_limit_s: float = Field(default=900.0, gt=0, le=604_800)
    """A task that runs for longer is stopped, which counts as a failed attempt."""

    task_attempts: int = Field(default=3, ge=1, le=100)
    """How many times to try a task that crashes or passes its time limit. After that, the failure
    is reported as a finding."""

    worker_timeout_s: float = Field(default=30.0, ge=5, le=86_400)
    """If a worker gives no sign of life for this long, its task goes to another worker."""

    max_rule_pairs: int = Field(default=50_000, ge=1)
    """The largest number of pairs that all `[[pair_rule]]` tables together may generate. Each
    duration of a pair counts as one. A rule that would exceed the limit generates no pairs and gets
    the error `too_many_pairs`. Everything else is still computed."""

    cycle_grace_min: float = Field(default=120.0, gt=0, le=525_600)
    """`/healthz` turns unhealthy when a cycle has not succeeded this long after it was due."""


class AlertSettings(Section):
    """Who is told when something changes for the worse."""

    urls: Annotated[tuple[str, ...], AfterValidator(check_alert_urls)] = ()
    """Apprise addresses, such as `mailtos://…` or `tgram://…`. Those that hold a password are
    better kept in the environment variable `CRECIDA_ALERT_URLS`, separated by spaces."""

    events: tuple[AlertEvent, ...] = get_args(AlertEvent)
    """The events that are sent."""

    material_level_change_m: float = Field(default=0.1, ge=0, le=100)
    """An approved dam has changed materially when its design level moves by more than this, up or
    down. A change of verdict is always a material change."""


class RetentionSettings(Section):
    """How long history is kept."""

    superseded_days: float | None = Field(default=None, ge=0, le=365_000)
    """Delete results that were replaced more than this many days ago. By default, none is deleted.
    Observations, and the results that an issued report used, are always kept."""
