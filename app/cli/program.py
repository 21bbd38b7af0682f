"""Gathers the commands, and turns whatever goes wrong in one into a message and an exit status."""

import logging
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, cast

import typer

from ...events.errors import BadRecordsError, FallenAngelError, UsageError
from ..api.declaration import declared
from ..database import FUNCTIONS
from ..logs import log, log_to_standard_error
from .generated import generated
from .streams import tell, use_utf8, write

#: Each is a module here, with `commands` of its own. All other commands are generated from their declarations.
_BY_HAND = ("demo", "rulebook", "serve", "follow")


def _program(args: Sequence[str]) -> typer.Typer:
    """Typer prepares every command that it has, so it is given only the one that is called on, if one is."""
    program = typer.Typer(
        callback=_begin,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    names = {name.replace("_", "-"): name for name in (*FUNCTIONS, *_BY_HAND)}
    word = next((word for word in args if word not in ("-v", "--verbose")), "")
    called = _commands(names[word]) if word in names else None
    for commands in [called] if called else filter(None, map(_commands, names.values())):
        program.add_typer(commands)
    return program


def _commands(name: str) -> typer.Typer | None:
    """None for a method that the command line does not offer."""
    if name in _BY_HAND:
        return cast(typer.Typer, import_module(f".{name}", __package__).commands)
    command = declared(FUNCTIONS[name]())
    if not (command and command.example):
        return None
    commands = typer.Typer()
    commands.command(name.replace("_", "-"))(generated(name))
    return commands


def _show_version(wanted: bool) -> None:
    if wanted:
        from ... import __version__

        write([f"fallenangel {__version__}\n"])
        raise typer.Exit


def _begin(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", envvar="FALLENANGEL_VERBOSE", help="Log each step to standard error.")
    ] = False,
) -> None:
    """Replays an event log into bond indices of fallen angels. The results are not the providers' official indices.

    Start with `fallenangel demo`. Each command's --help has an example.
    """
    log_to_standard_error(logging.DEBUG if verbose else logging.WARNING)


def run(args: Sequence[str]) -> int:
    """The exit status of a command: 0 for success, 1 for bad data or a failed check, 2 for bad usage."""
    use_utf8()
    try:
        _program(args)(args, prog_name="fallenangel")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(bool(stop.code))
    except BadRecordsError as error:
        tell("error", str(error))
        tell("note", "Nothing was stored. Mend these records, or use --skip-bad to take the good ones.")
        return 1
    except FallenAngelError as error:
        tell("error", str(error))
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        tell("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return 1
    except Exception as error:
        log("failed", logging.DEBUG, exc_info=error)
        tell("error", f"A fault in fallenangel: {error!r}. Please report it, with what `fallenangel -v ...` logs.")
        return 1
    return 0
