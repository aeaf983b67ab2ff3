"""Reports and the service."""

from crecida_analysis.messages import Message

CODES = {
    "report_failed": (
        Message("A report could not be written"),
        Message("Remove the cause that the finding gives. Any earlier report is kept."),
    ),
    "report_altered": (
        Message("A report differs from the one issued"),
        Message(
            "It may be a signed copy, so it is kept. Move it, and the next cycle writes the"
            " original again."
        ),
    ),
    "template_error": (
        Message("A template cannot be used"),
        Message("Correct it, or delete it to use the standard one."),
    ),
    "template_url": (
        Message("A template refers to an outside file"),
        Message("Embed the file as a `data:` address."),
    ),
    "logo_missing logo_unreadable logo_format": (
        Message("The logo cannot be used"),
        Message("Give `agency.logo` a PNG, JPEG or SVG file, by its path in the workspace."),
    ),
    "pango_missing": (
        Message("Reports are not written as PDF"),
        Message("Install Pango, as the finding says."),
    ),
    "task_failed": (
        Message("A calculation failed"),
        Message(
            "Its last result is stale, and the next cycle tries again. If it keeps failing, read"
            " the service's log."
        ),
    ),
    "workers_failed": (
        Message("The workers cannot start"),
        Message("Check the machine's memory and the database's limit on connections."),
    ),
    "out_of_memory": (
        Message("Not enough memory"),
        Message("Give Crecida more memory, or lower `workers`."),
    ),
    "disk_full": (
        Message("The disk is full"),
        Message("Free some space. Nothing was lost."),
    ),
    "database_unavailable bad_database_url": (
        Message("The database cannot be reached"),
        Message("Check that it is running, and that `CRECIDA_DATABASE_URL` is right."),
    ),
    "database_refused database_cancelled": (
        Message("The database refused or cancelled some work"),
        Message("Ask its administrator to check the rights and time limits of Crecida's user."),
    ),
    "other_workspace": (
        Message("The database belongs to another workspace"),
        Message(
            "Check that the data and dams are in place, or give this workspace its own database."
        ),
    ),
    "bad_environment": (
        Message("An environment variable is wrong"),
        Message("Use one of the values that the finding offers."),
    ),
    "acknowledged": (
        Message("Some findings are acknowledged"),
        Message(
            "They are still open. `crecida acknowledge --list` shows who set them aside, and why."
        ),
    ),
    "outline_unreadable": (
        Message("The map's outline cannot be read"),
        Message("Export `outline.geojson` again as GeoJSON in WGS 84, or delete it."),
    ),
}
