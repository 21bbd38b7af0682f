"""Each type of event with its fields, and the terms with their defaults."""

import ast
import dataclasses
import inspect
from datetime import date
from decimal import Decimal
from itertools import pairwise
from types import UnionType
from typing import Annotated, Union, get_args, get_origin, get_type_hints

import msgspec
from pydantic.fields import FieldInfo

from fallenangel.events.models import MODELS, Event, TermsEvent
from fallenangel.events.models import fields as f
from fallenangel.events.models.terms import TERM_NAMES, Terms

from ..paths import ROOT
from .markdown import bullets, choices, codes, paragraphs, table, under_opening

PAGE = ROOT / "docs" / "data" / "events.md"
SUBJECTS = ("bond", "ticker", "country")
ENDS = (("from", "ge"), ("to", "le"))

#: The words for a field's type. Plain text needs none.
KINDS = [
    (f.Amount, "amount"),
    (f.Price, "price"),
    (f.Coupon, "percent a year"),
    (f.Rate, "percent a year"),
    (f.Currency, "ISO 4217 code"),
    (f.Country, "ISO 3166 code"),
    (f.ProfileMonth, "YYYY-MM"),
    (f.CalendarMonth, "YYYY-MM"),
    (f.CallSchedule, "dates with prices"),
    (f.SinkSchedule, "dates with amounts"),
    (f.CouponSchedule, "dates with coupons"),
    (date, "date"),
    (Decimal, "number"),
    (bool, "`true` or `false`"),
]


def page():
    blocks = ["## Fields of every event", "`type` and `effective` are required."]
    blocks += [table(("Field", "Meaning"), ((f"`{name}`", text) for name, text in _docstrings(Event).items()))]
    blocks += ["## Types"]
    for name, model in sorted(MODELS.items(), key=lambda item: _place(item[1])):
        blocks += [f"### {name}", paragraphs(model.__doc__), bullets(_fields(model))]
    blocks += ["## Terms", paragraphs(Terms.__doc__), table(("Term", "Default", "Values", "Meaning"), _terms())]
    return under_opening(PAGE, blocks)


def _place(model):
    """Types stay with the others of their module, and modules come in the order of `MODELS`."""
    return [each.__module__ for each in MODELS.values()].index(model.__module__), "Never ingested" in model.__doc__


def _fields(model):
    has_terms, hints = issubclass(model, TermsEvent), get_type_hints(model, include_extras=True)
    said = {each.name for each in dataclasses.fields(Event)} | set(TERM_NAMES if has_terms else ())
    groups = {"Required": [], "One of": [], "Optional": []}
    for each in dataclasses.fields(model):
        if each.name not in said:
            values = _values(hints[each.name])
            words = f"`{each.name}`" if values in ("", each.name) else f"`{each.name}` ({values})"
            groups[_need(model, each)].append(words)
    groups["Optional"] += ["the [terms](#terms)"] * has_terms
    return [f"{need}: {', '.join(words)}" for need, words in groups.items() if words]


def _need(model, field):
    if field.default is dataclasses.MISSING:
        return "Required"
    return "One of" if field.name in SUBJECTS and hasattr(model, "_names_one_subject") else "Optional"


def _terms():
    hints, meanings = get_type_hints(TermsEvent, include_extras=True), _docstrings(Terms)
    for term in msgspec.structs.fields(Terms):
        if term.name in TERM_NAMES:
            # A coupon is required at issue, so its default is never taken.
            default = "" if term.default in (None, ()) or term.name == "coupon" else f"`{term.default}`"
            yield f"`{term.name}`", default, _values(hints[term.name]) or "text", meanings.get(term.name, "")


def _values(annotation):
    if get_origin(annotation) in (Union, UnionType):
        annotation = get_args(annotation)[0]
    if listed := choices(annotation):
        return codes(listed)
    base, *marks = get_args(annotation) if get_origin(annotation) is Annotated else [annotation]
    if base is int:
        limits = [limit for mark in marks if isinstance(mark, FieldInfo) for limit in mark.metadata]
        ends = [f"{word} {getattr(limit, end)}" for limit in limits for word, end in ENDS if hasattr(limit, end)]
        return " ".join(["whole number", *ends])
    return next((words for kind, words in KINDS if kind in (annotation, base)), "")


def _docstrings(model):
    """The text under each field, which Python does not keep."""
    [definition] = ast.parse(inspect.getsource(model)).body
    return {
        field.target.id: text.value.value
        for field, text in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }
