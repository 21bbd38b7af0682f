"""Makes a command of the command line from a declaration."""

import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import typer

from ...events.errors import UsageError
from ..api.arguments import Variant, unwatched
from ..api.declaration import Command, FileArgument, Given, IndexArgument, Parameter, parameters
from ..api.rows import Rows
from ..api.sources import File
from ..api.verification_error import VerificationError
from ..database import FUNCTIONS, Database, call, log_of
from . import texts
from .destination import chosen_format, spare
from .options import STANDARD_INPUT_NAME, flag, signature
from .output import show
from .progress import working

STANDARD_INPUT = "-"


def generated(name: str) -> Callable[..., None]:
    """The function that Typer is given for a method of `Database`."""
    function = FUNCTIONS[name]()
    command: Command = vars(function)["command"]

    def run(**typed: Any) -> None:
        typed["format"] = chosen_format(typed["format"], output := typed["output"])
        if output:
            used = [value for key, value in typed.items() if key not in ("output", "format")]
            spare(output, (each for value in used for each in (value if isinstance(value, list) else [value])))
        given = _read(list(parameters(function)), typed)
        other = command.instead and command.instead.name
        rows = _answer(other if other and given[other] else name, command, given)
        if command.strict and given["strict"] and command.strict.failed(rows):
            raise typer.Exit(1)

    offered = signature(function, command)
    examples = "".join(f"\n  fallenangel {line}" for line in command.example.splitlines())
    run.__doc__ = f"{command.help}\n\n\b\nExample:{examples}"
    run.__annotations__ = {each.name: each.annotation for each in offered.parameters.values()}
    vars(run)["__signature__"] = offered
    return run


def _read(offered: Sequence[Parameter], typed: Given) -> Given:
    """What was typed, as the function takes it. `--set` varies the last index that is named."""
    given = {"name": STANDARD_INPUT_NAME, **typed}
    for name, _, _, option in offered:
        if isinstance(option, FileArgument):
            given[name] = _files(given[name]) if option.many else _files([given[name]])[0]
        elif option.read:
            given[name] = option.read(given[name])
        elif option.many:
            given[name] = given[name] or None
    if settings := given.get("settings"):
        *_, index = (each.name for each in offered if isinstance(each.option, IndexArgument))
        named = given[index]
        given[index] = [*named[:-1], Variant(named[-1], settings)] if type(named) is list else Variant(named, settings)
    return given


def _files(names: Sequence[str]) -> list[File]:
    """The paths, with standard input in place of `-`."""
    if names.count(STANDARD_INPUT) > 1:
        raise UsageError("Standard input can be read only once: give - once.")
    if STANDARD_INPUT in names and sys.stdin is None:
        raise UsageError("Standard input is closed, so - cannot be read.")
    return [sys.stdin.buffer if name == STANDARD_INPUT else name for name in names]


def _answer(name: str, command: Command, given: Given) -> Rows[Any]:
    """The log stays open while the rows are shown, since some are read only then."""
    with Database(given["db"]) as database:
        if given["output"]:
            spare(given["output"], [log_of(database).address])
        try:
            with working(command.doing) if command.doing else nullcontext(unwatched) as progress:
                rows = call(database, name, {**given, "progress": progress}, flag)
        except VerificationError as error:
            _show(name, command, error.verdicts, given)
            raise
        _show(name, command, rows, given)
    return rows


def _show(name: str, command: Command, rows: Rows[Any], given: Given) -> None:
    module = f"{texts.__name__}.{name}"
    if given["format"] != "table":
        show(rows, given["format"], given["output"])
    elif find_spec(module):
        show(rows, "table", given["output"], text=import_module(module).text(rows, given))
    else:
        columns = command.columns(rows, given) if callable(command.columns) else command.columns
        show(rows, "table", given["output"], columns=columns)
