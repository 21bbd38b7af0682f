"""Fills in the templates, and writes numbers as an analyst reads them."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from http import HTTPStatus
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse, Response

from ...engine.calendar.months import month_text
from ..formats import harmless
from . import words
from .downloads import FORMATS, Tables, asked_for
from .request import PageRequest

_BLANK = "\N{EN DASH}"


def page(
    template: str, request: PageRequest, status: int = 200, *, tables: Tables | None = None, **values: object
) -> Response:
    """The page, or the one of its `tables` that the address asks to download."""
    if "download" in request.asked and status == HTTPStatus.OK:
        return asked_for(request, tables or {})
    return HTMLResponse(_environment().get_template(f"{template}.html").render(request=request, **values), status)


def _number(value: float | Decimal | None, decimals: int = 0) -> str:
    return _BLANK if value is None else f"{value:z,.{decimals}f}"


def _percent(fraction: float | None, decimals: int = 2) -> str:
    return _BLANK if fraction is None else f"{fraction:z.{decimals}%}"


def _millions(amount: Decimal) -> str:
    """With every digit, since a minimum amount can be missed by one."""
    return f"{(amount / 1_000_000).normalize():,f}"


def _money(amount: Decimal | None) -> str:
    if amount is None:
        return _BLANK
    return f"{amount / 10**9:,.1f}bn" if amount >= 10**10 else f"{amount / 10**6:,.0f}m"


def _visible(value: object) -> object:
    """Escaping stops markup, but not a control character that reverses the rest of a line."""
    return harmless(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    filters: dict[str, Callable[..., Any]] = {
        "number": _number, "percent": _percent, "millions": _millions, "money": _money, "month": month_text,
    }  # fmt: skip
    environment.filters.update(filters)
    environment.filters["explained"] = words.explained
    environment.globals.update(word=words.word, badge=words.badge, meanings=words.MEANINGS, meaning_id=words.meaning_id)
    environment.globals["endings"] = tuple(FORMATS)
    return environment
