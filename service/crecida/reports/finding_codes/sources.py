"""Sources and their files."""

from crecida_analysis.messages import Message

CODES = {
    "source_failed": (
        Message("A source could not be read"),
        Message("Remove the cause that the finding gives. The values already loaded are kept."),
    ),
    "source_silent": (
        Message("A source brings nothing new"),
        Message(
            "Ask its provider whether data still arrive. If such pauses are normal, raise"
            " `silent_after_days`."
        ),
    ),
    "source_unreachable": (
        Message("A source cannot be reached"),
        Message(
            "Check its address and the network. For a certificate that is not trusted, set"
            " `SSL_CERT_FILE`."
        ),
    ),
    "source_refused": (
        Message("A server refused the request"),
        Message(
            "Check the source's address and credentials. If the server is failing, the next pull"
            " tries again."
        ),
    ),
    "source_timeout": (
        Message("A source took too long"),
        Message("Ask it for less data, or raise `timeout_s`."),
    ),
    "not_tried": (
        Message("A request was put off"),
        Message("The server is failing or asked for a pause. The next pull tries again."),
    ),
    "bad_reply": (
        Message("A reply cannot be used"),
        Message("Check the source's address and `headers`. Nothing was removed."),
    ),
    "empty_reply": (
        Message("A source gave no data"),
        Message("Check its address or its `query`. Nothing was removed."),
    ),
    "html_reply web_page": (
        Message("A web page came instead of data"),
        Message("It may be an error or a login form. Check the address, and get the data again."),
    ),
    "truncated_reply": (
        Message("A reply seems incomplete"),
        Message(
            "Nothing was removed. Check the source; if it dropped values on purpose, raise"
            " `max_withdrawn_share`."
        ),
    ),
    "bad_proxy": (
        Message("The proxy cannot be used"),
        Message(
            "Correct the environment variable that the finding names, or install what it needs."
        ),
    ),
    "bad_certificates": (
        Message("The certificates cannot be read"),
        Message("Point the environment variable at certificates in PEM form, or unset it."),
    ),
    "secret_missing": (
        Message("An environment variable is missing"),
        Message("Set it where Crecida runs."),
    ),
    "bad_source_url": (
        Message("Wrong address of a database"),
        Message("Correct the source's `url`."),
    ),
    "database_missing": (
        Message("A database is missing"),
        Message("Check the source's `url`, and that its disk is mounted."),
    ),
    "driver_missing": (
        Message("A database driver is missing"),
        Message("Install it where Crecida is installed, or correct the start of the `url`."),
    ),
    "query_too_large": (
        Message("A query gives too many rows"),
        Message("Narrow the `query`, or split it among several sources."),
    ),
    "query_not_read_only": (
        Message("A query was not run"),
        Message("Make the `query` one statement that only reads."),
    ),
    "folder_unreadable": (
        Message("A folder cannot be read"),
        Message("Check the source's `path`, its permissions, and that its disk is mounted."),
    ),
    "folder_emptied": (
        Message("A folder has lost its files"),
        Message(
            "Check that its disk is mounted. If they were removed on purpose, run `crecida import"
            " --withdraw` with the folder's name."
        ),
    ),
    "file_missing": (
        Message("A file has disappeared"),
        Message(
            "Its values are kept. Put it back, or drop them with `crecida import --withdraw` and"
            " its name."
        ),
    ),
    "missing_file_prevails": (
        Message("A missing file still overrides another"),
        Message(
            "The results are stale. Put the file back, or run `crecida import --withdraw` with"
            " its name."
        ),
    ),
    "file_in_use": (
        Message("A file is still being written"),
        Message(
            "The next cycle reads it. If this lasts, have it written under another name and then"
            " renamed."
        ),
    ),
    "file_unreadable unreadable_file file_unusable": (
        Message("A file cannot be opened"),
        Message(
            "Check that it is there, and that Crecida's user has the right to it. If it is a"
            " workbook, save it again."
        ),
    ),
    "not_a_file": (
        Message("Not a regular file"),
        Message("Move it out of the source's folder, or add it to `ignore`."),
    ),
    "bad_file_name": (
        Message("A file's name cannot be used"),
        Message("Rename the file."),
    ),
    "load_failed": (
        Message("A file could not be loaded"),
        Message("Remove the cause that the finding gives. The values already loaded are kept."),
    ),
    "variable_lost": (
        Message("A file has lost a variable"),
        Message(
            "Put the values back. If they were removed on purpose, run `crecida import"
            " --withdraw` with the file's name."
        ),
    ),
    "value_withdrawn": (
        Message("Values were withdrawn"),
        Message("The results no longer use them. If that was a mistake, put them back."),
    ),
    "value_corrected": (
        Message("Values were revised"),
        Message("The results use the new values, and the former ones are kept."),
    ),
    "unused_files": (
        Message("Files that are not used"),
        Message(
            "If they should count, follow the reason that the finding gives. If not, move them"
            " away."
        ),
    ),
    "unknown_file": (
        Message("No values come from that file"),
        Message("Look up its name in the view `source_files`."),
    ),
    "options_belong_in_settings": (
        Message("The file belongs to a source"),
        Message("Put the reading options in its `[[source]]`."),
    ),
}
