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
    """When to pull, refit what is stale and report: five cron fields, in the agency's time zone.
    A sixth field, placed first, gives the seconds."""

    watch_files: bool = True
    """Also run a cycle when `crecida.toml`, a dam or a file of a folder source changes."""


class ServiceSettings(Section):
    """Workers, their limits, and the address of `/healthz` and `/metrics`."""

    workers: int | None = Field(default=None, ge=0, le=256)
    """Local worker processes; one per core when absent. With 0, all the work is left to
    `crecida worker`."""

    host: str = Field(default="127.0.0.1", min_length=1)
    """The address on which `/healthz` and `/metrics` listen. They ask for no password."""

    port: int = Field(default=9464, ge=0, le=65535)
    """Their port; 0 takes any free one, which the log names."""

    task_time_limit_s: float = Field(default=900.0, gt=0, le=604_800)
    """A task that runs for longer is stopped, which counts as a failed attempt."""

    task_attempts: int = Field(default=3, ge=1, le=100)
    """How many times a task that crashes or overruns is tried before it becomes a finding."""

    worker_timeout_s: float = Field(default=30.0, ge=5, le=86_400)
    """The task of a worker that has been silent for this long is given to another."""

    max_rule_pairs: int = Field(default=50_000, ge=1)
    """The most pairs that all `[[pair_rule]]` tables together may generate; each duration of a
    pair counts as one. A rule that would pass it makes none and gets the error `too_many_pairs`,
    and everything else is computed."""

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
    down. Another verdict always is a material change."""


class RetentionSettings(Section):
    """How long history is kept."""

    superseded_days: float | None = Field(default=None, ge=0, le=365_000)
    """Results replaced longer ago than this are deleted; when absent, none is. Observations and
    whatever an issued report rests on are always kept."""
