"""The questions about one index, each as its command asks it."""

from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import Response

from ...events.errors import UsageError
from ...replay.analytics.statistics_rows import Statistics
from ...replay.audit.publication_rows import Restatement
from ...replay.levels.rows import Contribution, Level
from ...replay.membership.results import Change, Member, State
from ...replay.quality.diff_rows import Difference
from ...replay.scenarios.rows import WatchedBond
from ..api.explaining import Statement
from . import parameters
from .answers import gives
from .desk import Called, Rulebook, named

router = APIRouter(prefix="/api/indices/{index}", tags=["indices"])


@router.get("/profile", **gives(Member))
async def profile(call: Called, book: Rulebook, q: Annotated[parameters.Profile, Query()]) -> Response:
    """The members and weights in the month of `as_of`."""
    return await call.answer(q, lambda db: db.profile(book, q.as_of, projected=q.projected, **q.view))


@router.get("/history", **gives(Member))
async def history(call: Called, book: Rulebook, q: Annotated[parameters.Range, Query()]) -> Response:
    """Every profile in a range of months."""
    return await call.answer(q, lambda db: db.history(book, q.first, q.last, **q.view))


@router.get("/changes", **gives(Change))
async def changes(call: Called, book: Rulebook, q: Annotated[parameters.Range, Query()]) -> Response:
    """The entries and exits in a range of months, each with its reason."""
    return await call.answer(q, lambda db: db.changes(book, q.first, q.last, **q.view))


@router.get("/state", **gives(State))
async def state(call: Called, book: Rulebook, q: Annotated[parameters.SomeBonds, Query()]) -> Response:
    """The states of some bonds on a day, or of all."""
    return await call.answer(q, lambda db: db.state(book, q.bond or None, as_of=q.as_of, **q.view))


@router.get("/explain", **gives(Statement))
async def explain(call: Called, book: Rulebook, q: Annotated[parameters.OneBond, Query()]) -> Response:
    """Why a bond is in the index, or out of it."""
    return await call.answer(q, lambda db: db.explain(book, q.bond, q.as_of, **q.view))


@router.get("/diff", **gives(Difference))
async def diff(call: Called, book: Rulebook, q: Annotated[parameters.Diff, Query()]) -> Response:
    """The bonds that are in only one of this index and `other`, with the rule responsible."""
    other = named("index", q.other, call.desk.indices)
    return await call.answer(q, lambda db: db.diff(book, other, q.as_of, projected=q.projected, **q.view))


@router.get("/statistics", **gives(Statistics))
async def statistics(call: Called, book: Rulebook, q: Annotated[parameters.Statistics, Query()]) -> Response:
    """The size and averages of one profile, or of each in a range."""
    match q.as_of, q.first, q.last:
        case (str() as first, None, None) | (None, str() as first, str()):
            return await call.answer(q, lambda db: db.statistics(book, first, q.last, by=q.by, **q.view))
    raise UsageError("Expected either as_of for one profile, or both from and to for a range.")


@router.get("/levels", **gives(Level))
async def levels(call: Called, book: Rulebook, q: Annotated[parameters.Levels, Query()]) -> Response:
    """Daily levels and returns."""
    return await call.answer(
        q, lambda db: db.levels(book, q.first, q.last, currency=q.currency, hedged=q.hedged, by=q.by, **q.view)
    )


@router.get("/contributions", **gives(Contribution))
async def contributions(call: Called, book: Rulebook, q: Annotated[parameters.Contributions, Query()]) -> Response:
    """Each member's share of a month's return."""
    return await call.answer(
        q, lambda db: db.contributions(book, q.as_of, currency=q.currency, hedged=q.hedged, **q.view)
    )


@router.get("/watch", **gives(WatchedBond))
async def watch(call: Called, book: Rulebook, q: Annotated[parameters.Watch, Query()]) -> Response:
    """The bonds one downgrade from entering, and the members about to leave for age."""
    return await call.answer(q, lambda db: db.watch(book, q.as_of, months=q.months, **q.view))


@router.get("/restatements", **gives(Restatement))
async def restatements(call: Called, book: Rulebook, q: Annotated[parameters.Restatements, Query()]) -> Response:
    """How published profiles differ today, and why."""
    return await call.answer(q, lambda db: db.restatements(book, **q.view))
