"""Where a log is kept: the path of a SQLite file, or a PostgreSQL URL whose password is never shown."""

import re

from ...events.errors import UsageError

# A URL that has been through `Path` has lost a slash. It must not be taken for a file with a password in its name.
_URL = re.compile(r"://|^\s*postgres(ql)?(\+\w+)?:/", re.IGNORECASE)
_POSTGRES = re.compile(r"(?:postgres|postgresql|postgresql\+psycopg)://(.*)", re.IGNORECASE | re.DOTALL)
_PLAIN_CREDENTIALS = re.compile(r"([^@/?]*@)?[^@]*")
# These take too much sooner than too little, since a password may hold an @ or & that should have been escaped.
_SECRET_OPTION = re.compile(r"([?&]\w*(?:password|pwd|secret|_key)=).*?(?=&[a-z_]+=|\Z)", re.IGNORECASE | re.DOTALL)
_PASSWORD = re.compile(r"(:/[^:]*:).*@", re.DOTALL)


def is_url(location: str) -> bool:
    return bool(_URL.search(location))


def shown(location: str) -> str:
    """A location as it may be printed or logged."""
    if not is_url(location):
        return location
    return _PASSWORD.sub(r"\1***@", _SECRET_OPTION.sub(r"\1***", location), count=1)


def libpq_url(location: str) -> str:
    """A URL as PostgreSQL's own client reads it."""
    if not (match := _POSTGRES.fullmatch(location)):
        raise UsageError(f"{shown(location)} is not a database: expected a file's path, or a postgresql:// URL.")
    # libpq would take the rest of such a password for a host or a database, and quote it in its complaint.
    if not _PLAIN_CREDENTIALS.fullmatch(match[1]) or not location.isprintable():
        raise malformed(location)
    return f"postgresql://{match[1]}"


def malformed(location: str) -> UsageError:
    return UsageError(
        f"{shown(location)} cannot be read: expected postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, "
        "with libpq's options. Within a part, write @ as %40, / as %2F, ? as %3F, & as %26, = as %3D and % as %25."
    )
