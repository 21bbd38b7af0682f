"""A command's parameters as arguments and flags. Their values are read and checked by the command."""

import inspect
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, Literal, get_origin

import typer

from ..api.arguments import RulesChoice
from ..api.declaration import Argument, Command, IndexArgument, Option, Parameter, keyword_parameters, parameters
from ..api.sources import Spelling

FormatChoice = Literal["table", "csv", "json", "xlsx", "parquet"]
STANDARD_INPUT_NAME = "stdin"

Db = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH_OR_URL", help="The database; else FALLENANGEL_DB, else fallenangel.db."),
]
_Format = Annotated[
    FormatChoice,
    typer.Option("--format", help="A table to read, or every column. A terminal cannot show xlsx or parquet."),
]
_Output = Annotated[
    str | None,
    typer.Option("--output", metavar="FILE", help="Save the answer as .csv, .json, .xlsx, .parquet or .txt."),
]
_SET = "Change a key of the rulebook, for all of history. Repeatable."
#: What every query takes. One that has no use for them leaves them out of its help.
_UNUSED = {
    "known_at": (Annotated[str | None, typer.Option("--known-at", hidden=True)], None),
    "rules": (Annotated[RulesChoice, typer.Option("--rules", hidden=True)], "historical"),
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def signature(function: Callable[..., Any], command: Command) -> inspect.Signature:
    """What Typer reads. In the help's order: the command's own options, the shared ones, and how files are read."""
    own = sorted(parameters(function), key=lambda each: not isinstance(each.option, Argument))
    offered = {command.instead.name or "": _switch(command.instead)} if command.instead else {}
    offered |= {each.name: _for_typer(each) for each in own}
    shared = {name: offered.pop(name, _UNUSED[name]) for name in _UNUSED if name in offered or command.kind == "query"}
    if indices := [each.option for each in own if isinstance(each.option, IndexArgument)]:
        option = Option(indices[-1].settings or _SET, "KEY=VALUE", name="set", many=True)
        (offered if indices[-1].settings else shared)["settings"] = _for_typer(Parameter("settings", str, None, option))
    if command.strict:
        offered["strict"] = _switch(Option(command.strict.help, name="strict"))
    offered |= {"db": (Db, None), "format": (_Format, "table"), "output": (_Output, None), **shared}
    for each in sorted(keyword_parameters(function), key=lambda each: each.name in Spelling.__annotations__):
        offered[each.name] = _for_typer(each)
    return inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
            for name, (annotation, default) in offered.items()
        ]
    )


def _switch(option: Option) -> tuple[Any, Any]:
    return _for_typer(Parameter("", bool, False, option))


def _for_typer(parameter: Parameter) -> tuple[Any, Any]:
    """An annotation and a default."""
    name, kind, default, option = parameter
    if option.many:
        kind = list[str]
    elif kind is Decimal:
        kind, default = float, float(default) if isinstance(default, Decimal) else default
    elif get_origin(kind) is Literal and option.metavar:  # The command's own error says what the choices are.
        kind = str
    if name == "name":
        default = STANDARD_INPUT_NAME
    if isinstance(option, Argument):
        described = typer.Argument(metavar=option.metavar, help=option.help)
    else:
        flags = [flag(each) for each in (option.short, parameter.offered_as) if each]
        described = typer.Option(*flags, metavar=option.metavar, help=option.help)
    return Annotated[kind | None if default is None else kind, described], default
