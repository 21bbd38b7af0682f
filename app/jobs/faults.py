"""Tells the faults of what a feed was sent from those of the database or the machine."""

import errno

from ...events.errors import BadRecordsError, FallenAngelError

_DATABASE_LIBRARIES = ("sqlalchemy", "sqlite3", "psycopg")
_MACHINE_FAULTS = {errno.EIO, errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EMFILE, errno.ENFILE, errno.ESTALE}


def is_an_outage(error: BaseException | None) -> bool:
    """Whether the database or the machine is behind an error, even where its message hides that cause."""
    while error is not None:
        if type(error).__module__.startswith(_DATABASE_LIBRARIES) or getattr(error, "errno", None) in _MACHINE_FAULTS:
            return True
        error = error.__cause__ or error.__context__
    return False


def reasons(fault: Exception) -> list[str]:
    """Why a file or a message was refused, a line for each fault."""
    if isinstance(fault, BadRecordsError):
        return [str(each) for each in fault.faults]
    return str(fault).splitlines() if isinstance(fault, FallenAngelError) else [f"It cannot be read: {fault!r}"]
