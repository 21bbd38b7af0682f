"""Each command: its help, options and columns, its method in Python and its route."""

import inspect
import re
from collections import Counter
from typing import get_args

import typer

import fallenangel
from fallenangel.app.api.declaration import FileArgument, declared, keyword_parameters, parameters
from fallenangel.app.api.rows import Rows, column_names
from fallenangel.app.cli.options import flag
from fallenangel.app.cli.program import _program
from fallenangel.app.database import FUNCTIONS

from ..paths import ROOT
from .markdown import bullets, choices, codes, paragraphs, table, under_opening, wrapped

PAGE = ROOT / "docs" / "reference" / "commands.md"
#: The page's opening explains these.
EVERYWHERE = ("--db", "--format", "--output", "--known-at", "--rules", "--set", "INDEX", "BOND")
PYTHON_EVERYWHERE = ("known_at", "rules", "progress")
METHODS = {"rulebook show": "rulebook", "rulebook schema": "rulebook_schema"}
#: An option that so many commands have, with the same help, is described once.
SHARED_BY = 3
HEADINGS = ("Option", "Meaning")
INGEST = FUNCTIONS["ingest"]()


def page():
    commands = dict(_leaves(typer.main.get_command(_program(()))))
    reading = [_described(each) for each in commands["ingest"].params if each.opts[-1] in _reading_flags(INGEST)]
    counts = Counter(_described(each) for command in commands.values() for each in _own(command))
    usual = {}
    for (spelt, meaning), count in counts.most_common():
        if count >= SHARED_BY and (spelt, meaning) not in reading:
            usual.setdefault(spelt, meaning)
    blocks = ["## Usual options", "These mean the same in each command that does not say otherwise."]
    blocks += [table(HEADINGS, usual.items()), "## Reading a file", table(HEADINGS, reading)]
    said, shown = {*usual.items(), *reading}, {fallenangel.Ingested: "ingest"}
    for name, command in commands.items():
        blocks += _section(name, command, said, shown)
    return under_opening(PAGE, [wrapped(", ".join(map(_link, commands))), *blocks])


def _link(name):
    return f"[`{name}`](#{name.replace(' ', '-')})"


def _leaves(group, above=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _leaves(command, f"{name} ")
        else:
            for each in command.params:
                each.metavar = each.metavar or "|".join(choices(command.callback.__annotations__[each.name])) or "N"
            yield above + name, command


def _reading_flags(function):
    return [flag(each.offered_as) for each in keyword_parameters(function)] if function else []


def _is_argument(parameter):
    return parameter.param_type_name == "argument"


def _own(command):
    shown = (each for each in command.params if not each.hidden)
    return [each for each in shown if (each.metavar if _is_argument(each) else each.opts[-1]) not in EVERYWHERE]


def _spelt(parameter):
    if _is_argument(parameter):
        return parameter.metavar + "..." * (parameter.nargs == -1 and not parameter.metavar.endswith("..."))
    if parameter.is_flag:
        return parameter.opts[-1]
    return f"{parameter.opts[-1]} {parameter.metavar}"


def _described(parameter):
    default = f" Default: `{parameter.default}`." if parameter.default else ""
    also = f" Also {codes(parameter.opts[:-1])}." if parameter.opts[1:] else ""
    return f"`{_spelt(parameter)}`", f"{parameter.help or ''}{default}{also}"


def _usage(name, command, said, reading):
    """The arguments, the required options, and the others that the command's own table leaves out."""
    words = []
    for each in command.params:
        if each.required:
            words.append(_spelt(each))
        elif _is_argument(each) or (_described(each) in said and each.opts[-1] not in reading):
            words.append(f"[{_spelt(each)}]")
    return " ".join([name, *words])


def _section(name, command, said, shown):
    method = METHODS.get(name, name.replace("-", "_"))
    function = FUNCTIONS[method]() if method in FUNCTIONS else None
    text, examples = re.split(r"\x08\s*Example:", inspect.cleandoc(command.help))
    reading = _reading_flags(function)
    facts = [f"Usage: `{_usage(name, command, said, reading)}`"]
    if reading == _reading_flags(INGEST):
        facts[0] += ", with the options for [reading a file](#reading-a-file)"
    elif reading:
        facts[0] += f", with {codes(reading)} for [reading a file](#reading-a-file)"
    lines = [line.strip().removeprefix("fallenangel ") for line in examples.strip().splitlines()]
    facts += [f"Example: `{line}`" for line in lines if line != name]
    if function:
        facts += _in_other_shells(name, method, function, shown)
    own = sorted(_own(command), key=lambda each: not _is_argument(each))
    options = [row for row in map(_described, own) if row not in said]
    return [f"## {name}", paragraphs(text), bullets(facts), table(HEADINGS, options)]


def _in_other_shells(name, method, function, shown):
    command = declared(function)
    other = command and command.instead and command.instead.name
    for each, label in [(method, ""), *([(other, f" with `{flag(other)}`")] if other else [])]:
        function = FUNCTIONS[each]()
        rows = _row_types(inspect.signature(function).return_annotation)
        yield f"Python{label}: `{each}({', '.join(_signature(function))})`"
        if route := _route(function):
            yield f"HTTP{label}: `{route}`"
        for row in rows:
            heading = f"Columns{label} (`{row.__name__}`)"
            if (first := shown.setdefault(row, name)) != name:
                yield f"{heading}: as for {_link(first)}"
            else:
                yield f"{heading}: {codes(column_names(row))}. {row.__doc__}"


def _row_types(answer):
    inner = get_args(answer) or (getattr(answer, "__orig_bases__", ()) if _is_a(answer, Rows) else ())
    if hasattr(answer, "__dataclass_fields__") and not inner:
        return [answer]
    return [row for each in inner for row in _row_types(each)]


def _is_a(kind, base):
    return inspect.isclass(kind) and issubclass(kind, base)


def _signature(function):
    starred = False
    for each in list(inspect.signature(function).parameters.values())[1:]:
        if each.name not in PYTHON_EVERYWHERE:
            if each.kind is each.KEYWORD_ONLY and not starred:
                yield "*"
            starred |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
            yield str(each.replace(annotation=each.empty))


def _route(function):
    command = declared(function)
    if not (command and command.route):
        return None
    posted = command.kind == "write" or any(isinstance(each.option, FileArgument) for each in parameters(function))
    return f"{'POST' if posted else 'GET'} /api{command.route}"
