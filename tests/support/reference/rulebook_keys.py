"""Every key of a rulebook, and the schema that is committed for editors."""

import inspect
from typing import get_args, get_origin

from fallenangel.engine.rulebook.rulebook import Heading
from fallenangel.engine.rulebook.tables.rules import Rules
from fallenangel.engine.rulebook.tables.table import Table
from fallenangel.engine.rulebook.text import inline

from ..commands import run
from ..paths import ROOT
from .markdown import choices, codes, paragraphs, table, under_opening

PAGE, SCHEMA = ROOT / "docs" / "reference" / "rulebook-keys.md", ROOT / "docs" / "rulebook.schema.json"
HEADINGS = ("Key", "Default", "Meaning")
#: A longer list is left to the page of events, which has the values of each term.
MOST_CHOICES = 12


def schema():
    return run("rulebook", "schema").out


def page():
    titles = {_inner(field.annotation): f"[{name}]" for name, field in Rules.model_fields.items()}
    titles |= {_inner(Rules.model_fields["parts"].annotation): "[parts.NAME]"}
    blocks = ["## The heading", *_keys(Heading, "", titles)]
    for name, field in Rules.model_fields.items():
        model = _inner(field.annotation)
        blocks += [f"## `{titles[model]}`", paragraphs(model.__doc__), *_keys(model, f"{name}.", titles)]
    return under_opening(PAGE, blocks)


def _keys(model, prefix, titles):
    """A table's keys, and then those of each table inside it that has no title yet."""
    rows, nested = [], []
    for key, field in model.model_fields.items():
        meaning, inner = _meaning(field), _inner(field.annotation)
        if inner and inner not in titles:
            titles[inner] = prefix + key
            nested += [f"### `{prefix}{key}`", paragraphs(inner.__doc__), *_keys(inner, f"{prefix}{key}.", titles)]
        if inner:
            anchor = "".join(letter for letter in titles[inner].lower() if letter not in "[].")
            meaning += f" See [its keys](#{anchor})."
        is_overlay = inner is field.annotation
        rows.append((f"`{key}`", "the index's" if is_overlay else _default(field), meaning))
    return [table(HEADINGS, rows), *nested]


def _inner(annotation):
    """The table that a type holds, if any."""
    if get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_inner, get_args(annotation))), None)


def _default(field):
    if field.is_required():
        return "required"
    return "none" if field.default is None else f"`{inline(field.default)}`"


def _meaning(field):
    text, values = field.description or "", choices(field.annotation)
    if len(values) <= MOST_CHOICES and any(f"`{value}`" not in text for value in values):
        text += f" Values: {codes(values)}."
    return text
