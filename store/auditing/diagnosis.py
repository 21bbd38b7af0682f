"""Tells whether an error that nobody raised on purpose comes of a damaged log.

Queries trust what they read, so a damaged row can make any code fail in any way, far from the store.
"""

from itertools import chain
from traceback import walk_tb

from sqlalchemy.exc import SQLAlchemyError

from ...events.errors import FallenAngelError
from ..backends.database import Database
from ..backends.sqlite_read_only import FileChangedError
from .file import file_faults
from .records import LogAudit

_OF_BAD_VALUES = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    SQLAlchemyError,
    StopIteration,
    TypeError,
    ValueError,
)
_PACKAGE = __name__.partition(".")[0]


def raise_if_damaged(database: Database, name: str, error: BaseException) -> None:
    """Reads the log up to its first fault. If it has none the error is ours, and is left to show."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
    if not isinstance(error, _OF_BAD_VALUES) or not any(module.startswith(f"{_PACKAGE}.") for module in modules):
        return
    audit = LogAudit(database)
    try:
        fault = next(chain(file_faults(database), audit.record_faults(lambda *_: None), audit.table_faults()), None)
    except _OF_BAD_VALUES:
        raise FallenAngelError(f"{name} is damaged: its rows cannot be read. Run `fallenangel verify`.") from error
    if fault is None:
        return
    if database.was_overtaken:
        raise FileChangedError(name) from error
    raise FallenAngelError(f"{name} is damaged. {fault.text} Run `fallenangel verify`.") from error
