"""Settings."""

from crecida_analysis.messages import Message

CODES = {
    "bad_settings": (
        Message("The new settings are not in force"),
        Message("Correct `crecida.toml`. The last good settings stay in force until then."),
    ),
    "bad_setting invalid_option invalid_options invalid_probability": (
        Message("A setting is wrong"),
        Message("Correct the setting that the finding names."),
    ),
    (
        "unknown_name unknown_copula_marginal unknown_criterion unknown_estimate"
        " unknown_family unknown_floods unknown_ground unknown_loss_of_life unknown_method"
        " unknown_pick unknown_plotting_position unknown_rule unknown_size unknown_surface"
        " unknown_variant unknown_volume_window unknown_works"
    ): (
        Message("A setting has an unknown value"),
        Message("Use one of the values that the finding offers."),
    ),
    "bad_toml": (
        Message("A settings or dam file is malformed"),
        Message(
            "Put text in straight quotes, and write numbers with a decimal point and no thousands"
            " separator."
        ),
    ),
    "file_too_large": (
        Message("A settings or dam file is too large"),
        Message("Check that it is the right file, and keep data in files of their own."),
    ),
    "no_workspace": (
        Message("The settings file is missing"),
        Message("Put `crecida.toml` back, or run `crecida init`."),
    ),
    "idle_setting": (
        Message("A setting has no effect"),
        Message("Correct it, or remove it."),
    ),
    "typed_secret": (
        Message("A password is written in the settings"),
        Message(
            "Delete it and change it, since backups hold it. Give the new one in an environment"
            " variable."
        ),
    ),
    "newer_edition": (
        Message("Newer defaults are available"),
        Message("See what they would change. To adopt them, set `edition` in `crecida.toml`."),
    ),
    "unknown_edition": (
        Message("Unknown edition of the settings"),
        Message("Correct `edition`, or upgrade Crecida."),
    ),
    "repeated_id": (
        Message("An id is used twice"),
        Message("Give one of the two another id. Capitals and accents do not count."),
    ),
    "no_coordinates": (
        Message("Stations have no coordinates"),
        Message("Give their `latitude_deg` and `longitude_deg`."),
    ),
    "bad_source": (
        Message("A source is wrongly declared"),
        Message("Correct the setting that the finding names."),
    ),
    "bad_region": (
        Message("A region is wrongly declared"),
        Message("Correct the setting that the finding names."),
    ),
    "bad_site invalid_site": (
        Message("A site is wrongly declared"),
        Message("Name each gauge once, and give the site's coordinates or its `distances_km`."),
    ),
    "bad_stations bad_pair_rule": (
        Message("A pair or group is wrongly declared"),
        Message("Correct the setting that the finding names."),
    ),
    "bad_threshold bad_series_setting bad_trend_pin not_poolable": (
        Message("A setting of a series is wrong"),
        Message("Correct the setting that the finding names."),
    ),
    "bad_schedule": (
        Message("The schedule cannot be read"),
        Message("Give minute, hour, day, month and weekday, as in `0 2 * * *`."),
    ),
    "bad_alert_url": (
        Message("An alert address is wrong"),
        Message("Correct it in `[alerts]` or in `CRECIDA_ALERT_URLS`."),
    ),
    "unknown_timezone": (
        Message("Unknown time zone"),
        Message("Give `timezone` a name such as `America/Mexico_City`."),
    ),
    "unknown_locale locale_language": (
        Message("Wrong locale"),
        Message("Give `locale` the agency's language and a country, such as `es_MX`."),
    ),
}
