"""Why a cycle failed, in the words that its run, the log and the alert all give."""

from crecida.sources.secrets import public_address
from crecida.store.database import explained
from crecida.store.findings import storable
from crecida_analysis.messages import CrecidaError, Message


def as_refusal(error: Exception) -> CrecidaError | None:
    """None for an error that is the program's own fault, and so deserves a traceback."""
    if isinstance(error, CrecidaError):
        return error
    if isinstance(error, MemoryError):
        message = Message(
            "Crecida ran out of memory. Nothing was lost. Give it more, or use fewer workers or"
            " pairs."
        )
        return CrecidaError("out_of_memory", message)
    if isinstance(error, OSError) and error.filename:
        message = Message(
            "{path} cannot be used: {cause}. Check that it is there, that Crecida's user has the"
            " right to it, and that its disk is writable and has room.",
            path=storable(str(error.filename2 or error.filename)),
            cause=error.strerror or "",
        )
        return CrecidaError("file_unusable", message)
    return explained(error)


def cause_of(error: Exception) -> Message | str:
    if refusal := as_refusal(error):
        return refusal.message.map_text(storable)
    return f"{type(error).__name__}: {public_address(str(error))[:300]!r}"
