"""The settings in force: the workspace's file, or the last good one while that is broken."""

from sqlalchemy import Connection, Engine

from crecida.pipeline.ownership import claim_database
from crecida.settings.model import Settings, parse_settings
from crecida.settings.toml_file import read_toml_text
from crecida.settings.typed_secrets import comments_with_secrets, keys_with_typed_secrets
from crecida.settings.workspace import Workspace
from crecida.store.findings import Finding, replace_findings
from crecida.store.results.documents import load_document, save_document
from crecida.store.reviews import register_material_change
from crecida_analysis.messages import InputError, Message, Notice

FILE_NAME = "crecida.toml"


def current_settings(engine: Engine, workspace: Workspace, keep_last: bool = True) -> Settings:
    with engine.begin() as connection:
        claim_database(connection, workspace)
        try:
            workspace.require()
            text = read_toml_text(workspace.settings_file, FILE_NAME)
            settings = parse_settings(text)
        except InputError as error:
            last_good = stored_settings(connection) if keep_last else None
            if last_good is None:
                raise
            message = Message(
                "The last good settings stay in force until this is mended. {cause}",
                cause=error.message,
            )
            broken = Finding(FILE_NAME, Notice("error", "bad_settings", message, 1.0))
            replace_findings(connection, "settings", [broken])
            return workspace.with_units(last_good)
        save_document(connection, "settings", {"toml": text})
        register_material_change(connection, settings.alerts)
        replace_findings(connection, "settings", _typed_secrets(settings, text))
        return workspace.with_units(settings)


def _typed_secrets(settings: Settings, text: str) -> list[Finding]:
    messages = [
        Message(
            "The key {key} seems to hold a password or token, and the settings are copied into the"
            " database and its backups. Change the secret, and give the new one in the environment:"
            " as ${{NAME}} for a source, or in CRECIDA_ALERT_URLS for an alert.",
            key=key,
        )
        for key in keys_with_typed_secrets(settings)
    ] + [
        Message(
            "The comment on line {line} seems to hold a password or token, and comments too are"
            " copied into the database and its backups. Delete it, and change the secret.",
            line=line,
        )
        for line in comments_with_secrets(text)
    ]
    return [Finding(FILE_NAME, Notice("warning", "typed_secret", each, 0.9)) for each in messages]


def stored_settings(connection: Connection) -> Settings | None:
    stored = load_document(connection, "settings")
    return None if stored is None else parse_settings(stored["toml"])
