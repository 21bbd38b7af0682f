"""The flags that say how to read a file, for every command that reads one, and `-` for standard input."""

import inspect
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Literal, TypeVar

import typer

from ...events.errors import UsageError
from ..api.sources import File

_Command = TypeVar("_Command", bound=Callable[..., None])

STANDARD_INPUT = "-"


def _flag(kind: object, spellings: str, metavar: str | None, help: str) -> object:
    return Annotated[kind, typer.Option(*spellings.split(), metavar=metavar, help=help)]


#: By the name of the API's argument.
_FLAGS = {
    "mapping": _flag(str | None, "--map --mapping", "FILE", "A TOML file that says what a table's columns mean."),
    "snapshot": _flag(str | None, "--snapshot", "DATE", "Record what a security master of this day changes."),
    "absent_redeemed": _flag(bool, "--absent-redeemed", None, "Redeem the live bonds that the snapshot does not list."),
    "as_prices": _flag(bool, "--as-prices", None, "Take a dated table of numbers as prices, even of unknown bonds."),
    "currency": _flag(str | None, "--currency", "CODE", "The currency of bonds, where the file gives none."),
    "country": _flag(str | None, "--country", "CODE", "Their country, where the file gives none."),
    "units": _flag(int | None, "--units", "N", "What the file's amounts are multiplied by, such as 1000."),
    "coupon_units": _flag(str | None, "--coupon-units", "UNIT", "What coupons are in: percent or fraction."),
    "price_units": _flag(str | None, "--price-units", "UNIT", "What prices are in: percent, fraction or per-1000."),
    "rate_units": _flag(str | None, "--rate-units", "UNIT", "What deposit rates are in: percent, fraction or bp."),
    "date_order": _flag(Literal["dmy", "mdy"] | None, "--date-order", None, "Whether 03/04/2020 has the day first."),
    "decimal_mark": _flag(str | None, "--decimal-mark", "point|comma", "What comes before a number's decimals."),
    "encoding": _flag(str | None, "--encoding", "NAME", "The encoding of a text file, such as cp1252."),
    "sheet": _flag(str | None, "--sheet", "NAME", "The sheet of a workbook, or file of a zip, to read."),
}


def with_flags_of(arguments: type) -> Callable[[_Command], _Command]:
    """Turns a command's `**reading` into a flag for each key of the API's `Reading` or `Spelling`."""

    def add_flags(command: _Command) -> _Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        flags = {name: flag for name, flag in _FLAGS.items() if name in arguments.__annotations__}
        for name, flag in flags.items():
            default = False if arguments.__annotations__[name] is bool else None
            own.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=flag))
        command.__dict__["__signature__"] = signature.replace(parameters=own)
        command.__annotations__ |= flags
        return command

    return add_flags


def files_named(names: Sequence[str]) -> list[File]:
    """The paths, with standard input in place of `-`."""
    if names.count(STANDARD_INPUT) > 1:
        raise UsageError("Standard input can be read only once: give - once.")
    if STANDARD_INPUT in names and sys.stdin is None:
        raise UsageError("Standard input is closed, so - cannot be read.")
    return [sys.stdin.buffer if name == STANDARD_INPUT else name for name in names]
