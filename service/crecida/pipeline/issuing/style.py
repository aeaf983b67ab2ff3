"""Carries the agency's house style from its workspace to the workers."""

import base64
from typing import Any

from sqlalchemy import Connection

from crecida.reports.content import HouseStyle
from crecida.reports.output.house_style import load_house_style
from crecida.settings.model import Settings
from crecida.settings.sections.agency import AgencySettings
from crecida.settings.workspace import Workspace
from crecida.store import codec
from crecida.store.findings import Finding, replace_findings
from crecida.store.results.documents import load_document, save_document
from crecida_analysis.messages import InputError, Message, Notice


def register_style(connection: Connection, workspace: Workspace, settings: Settings) -> str:
    """Store the style and return its digest. A broken logo or template stops no report."""
    findings = []
    try:
        style = load_house_style(workspace.root, settings.agency, settings.reports)
    except InputError as refusal:
        last = stored_style(connection)
        style = HouseStyle(settings.agency, settings.reports.paper, last.logo, last.overrides)
        message = Message(
            "{cause} Until then, reports keep the last good logo and templates.",
            cause=refusal.message,
        )
        findings.append(Finding("templates", Notice("error", refusal.code, message)))
    replace_findings(connection, "style", findings)
    # A style that uses no later key keeps the digest that it had before there was a choice.
    later = {"units": "si", "norm": None, "stamp": None}
    implied = {key for key, default in later.items() if getattr(style.agency, key) == default}
    body = {
        "agency": style.agency.model_dump(mode="json", exclude=implied),
        "paper": style.paper,
        "logo": base64.b64encode(style.logo or b"").decode(),
        "overrides": dict(style.overrides),
    }
    save_document(connection, "style", body)
    return codec.digest(body)


def stored_style(connection: Connection) -> HouseStyle:
    body: dict[str, Any] | None = load_document(connection, "style")
    if body is None:
        return HouseStyle()
    logo = base64.b64decode(body["logo"]) or None
    return HouseStyle(AgencySettings(**body["agency"]), body["paper"], logo, body["overrides"])
