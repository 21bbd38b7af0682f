"""The public surface as it is today, read from the product. `python -m support.surface` adds to its listing."""

import dataclasses
import inspect
import json
import re
import sys
import textwrap
from typing import Literal, get_args, get_origin

import msgspec
import typer
from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

import fallenangel
from fallenangel.app.api.rows import column_names
from fallenangel.app.cli.program import _program
from fallenangel.app.http.application import application
from fallenangel.app.pages import routes as pages
from fallenangel.app.service.settings import Settings
from fallenangel.app.service.tokens import VARIABLES
from fallenangel.engine.rulebook.rulebook import Heading
from fallenangel.engine.rulebook.tables.rules import Rules
from fallenangel.events.feeds.tables.mapping import FIELDS, SECTIONS
from fallenangel.events.models import MODELS
from fallenangel.events.models.terms import Terms
from fallenangel.replay.rulebooks import SHIPPED
from fallenangel.store.archive import export_format
from fallenangel.store.format import schema

from .paths import ROOT

LISTING = ROOT / "tests" / "public_surface.txt"
PREAMBLE = """\
# The public surface. Later releases keep all of it: tests/test_public_surface.py holds them to that.
# To list something new, run `python -m support.surface` in tests/. Never take anything out.
#
#   name!  is required      name=value  has this default      2:name  is the second positional argument
#
# The fields of a row are its CSV columns and JSON keys. They keep their order, so a new one goes last.
"""


def today():
    """Each subject, with its words."""
    parts = (_python(), _commands(), _http(), _files(), _events(), _stored())
    return {subject: list(words) for part in parts for subject, words in part}


def listed():
    entries = re.findall(r"^([^#\s].*?):( .*(?:\n +.*)*)?$", LISTING.read_text(encoding="utf-8"), re.MULTILINE)
    return {subject: words.split() for subject, words in entries}


def breaches(promised, now):
    """What would stop working for someone who relied on `promised`."""
    for subject, words in promised.items():
        if subject not in now:
            yield f"{subject}: removed or renamed"
            continue
        before, after = ({_name(word): word for word in each} for each in (words, now[subject]))
        for name, word in after.items():
            if word.endswith("!") and before.get(name) != word:
                yield f"{subject}: {name} is now required"
            elif "=" in before.get(name, "") and before[name] != word:
                yield f"{subject}: the default changed, from {before[name]} to {word}"
        if gone := [name for name in before if name not in after]:
            yield f"{subject}: {', '.join(gone)} removed, renamed or moved"
        elif subject.startswith("row ") and list(after)[: len(before)] != list(before):
            yield f"{subject}: the columns changed their order"


def additions(promised, now):
    for subject, words in now.items():
        new = [word for word in words if word not in promised.get(subject, ())]
        if new or subject not in promised:
            yield f"{subject}: {' '.join(new)}"


def _name(word):
    return word.partition("=")[0].removesuffix("!")


def _word(name, required=False, default=None):
    if required or default is None:
        return name + "!" * required
    return f"{name}={_text(default)}"


def _text(value):
    return json.dumps(to_jsonable_python(value), separators=(",", ":")).replace('"', "").replace(" ", "_")


def _python():
    yield "python fallenangel", sorted(dir(fallenangel))
    for name in sorted(fallenangel.__all__):
        kind = getattr(fallenangel, name)
        if issubclass(kind, Exception):
            yield f"python {name} is a", [base.__name__ for base in kind.__mro__[1:-2]]
        elif dataclasses.is_dataclass(kind) and kind is not fallenangel.Variant:
            yield f"row {name}", list(column_names(kind))
        else:
            members = {key: member for key, member in inspect.getmembers(kind) if not key.startswith("_")}
            yield f"python {name}", members
            for key, member in members.items():
                if inspect.isfunction(member) and member.__module__.startswith("fallenangel"):
                    yield f"python {name}.{key}()", _arguments(member)
    for kind in (fallenangel.Database, fallenangel.Variant):
        yield f"python {kind.__name__}()", _arguments(kind.__init__)


def _arguments(function):
    for place, each in list(enumerate(inspect.signature(function).parameters.values()))[1:]:
        if each.kind is each.VAR_KEYWORD:
            yield from get_args(each.annotation)[0].__annotations__
        elif each.kind is each.VAR_POSITIONAL:
            yield f"{place}:*{each.name}"
        else:
            name = each.name if each.kind is each.KEYWORD_ONLY else f"{place}:{each.name}"
            yield _word(name, each.default is each.empty, None if callable(each.default) else each.default)


def _commands(command=None, name="fallenangel"):
    command = command or typer.main.get_command(_program(()))
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    words = [_word(f"{place}:{each.metavar}", each.required) for place, each in enumerate(arguments, 1)]
    words += [_word(flag, each.required, each.default or None) for each in options for flag in each.opts]
    yield f"command {name}", words
    for below in sorted(getattr(command, "commands", ())):
        yield from _commands(command.commands[below], f"{name} {below}")


def _http():
    description = application(fallenangel.Database(), Settings()).openapi()
    for path, operations in sorted(description["paths"].items()):
        for method, operation in operations.items():
            words = [
                _word(each["name"], each.get("required", False), each["schema"].get("default"))
                for each in operation.get("parameters", ())
                if each["in"] != "path"
            ]
            bodies = operation.get("requestBody", {}).get("content", ())
            yield f"http {method.upper()} {path} ({operation['operationId']})", [*words, *bodies]
    for name, shape in sorted(description["components"]["schemas"].items()):
        if name not in fallenangel.__all__:
            yield f"http body {name.partition('_')[0]}", shape.get("properties", ())
    yield "http pages", [route.path for route in pages.router(fallenangel.Database(), {}).routes]


def _files():
    yield "indices", sorted(SHIPPED)
    for subject, model in (("rulebook heading", Heading), ("rulebook", Rules), ("service", Settings)):
        yield from _keys(subject, model.model_json_schema())
    yield "service variables", VARIABLES.values()
    yield "mapping tables", SECTIONS
    yield "mapping fields", FIELDS


def _events():
    yield "event terms", [_word(term.name, default=term.default) for term in msgspec.structs.fields(Terms)]
    seen = []
    for name, model in MODELS.items():
        for subject, words in _keys(f"event {name}", TypeAdapter(model).json_schema(), defaults=False):
            # Several types have the same terms, whose values need to be listed only once.
            field = subject.partition(".")[2]
            if not field or (field, words) not in seen:
                seen.append((field, words))
                yield subject, words


def _keys(subject, shape, definitions=None, defaults=True):
    """The keys of a JSON Schema, the keys of its tables, and the values of its choices."""
    definitions = shape.get("$defs", {}) if definitions is None else definitions
    kinds = {key: list(_kinds(each, definitions)) for key, each in shape["properties"].items()}
    words = []
    for key, each in shape["properties"].items():
        is_table = any("properties" in kind for kind in kinds[key])
        stated = defaults and "default" in each and not is_table
        words.append(f"{key}={_text(each['default'])}" if stated else _word(key, key in shape.get("required", ())))
    yield subject, words
    for key in kinds:
        if choices := [str(choice) for kind in kinds[key] for choice in kind.get("enum", ())]:
            yield f"{subject}.{key} takes", choices
        for place, table in enumerate(kind for kind in kinds[key] if "properties" in kind):
            # Each further kind of table under one key is a promise of its own.
            which = f" ({table['title']})" if place else ""
            yield from _keys(f"{subject}.{key}{which}", table, definitions, defaults)


def _kinds(shape, definitions):
    shape = definitions[shape["$ref"].rpartition("/")[2]] if "$ref" in shape else shape
    yield shape
    for inner in (*shape.get("anyOf", ()), *filter(None, [shape.get("items")])):
        yield from _kinds(inner, definitions)


def _stored():
    for name, table in sorted(schema.metadata.tables.items()):
        yield f"table {name}", [_word(column.name, not column.nullable) for column in table.columns]
    for line in (export_format.Header, export_format.RecordLine, export_format.Trailer):
        config = line.__struct_config__
        words = [f"{config.tag_field}={config.tag}"] if config.tag else []
        for field in msgspec.structs.fields(line):
            fixed = get_args(field.type)[0] if get_origin(field.type) is Literal else None
            words.append(_word(field.name, field.required and not fixed, fixed))
        yield f"export {config.tag or 'header'}", words


def _written(surface):
    lines, section = [PREAMBLE.rstrip()], None
    for subject, words in surface.items():
        kind = re.split("[ .]", subject)[0].replace("row", "python")
        lines += [""] * (kind != section)
        section, entry = kind, " ".join([f"{subject}:", *words])
        lines += textwrap.wrap(entry, 120, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    surface = today()
    if broken := list(breaches(listed(), surface)):
        sys.exit("\n".join(["The listing is left as it is, because this would break what it promises:", *broken]))
    LISTING.write_text(_written(surface), encoding="utf-8")
