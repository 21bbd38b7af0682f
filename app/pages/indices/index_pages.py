"""What one index holds: its profile, sectors and projection, next month's trades, and its size over time."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from operator import attrgetter
from typing import Any

from starlette.responses import Response

from ....engine.calendar.months import month_end, month_of, month_text
from ....engine.market.facts import Facts
from ....events.codes.ratings import SCORES
from ....events.errors import UsageError
from ....replay.analytics.statistics_rows import Statistics
from ....replay.membership.ladder_replay import LadderReplay
from ....replay.membership.results import Change, Member
from ...api.open_log import SIMULATED
from ...api.rows import Rows
from ..downloads import attachment, table
from ..line_chart import line_chart
from ..request import PageRequest
from .history_charts import sizes
from .index_frame import facts_of, index_page, is_ladder
from .performance_page import levels_so_far
from .standing import standing, total_return_points

#: Names and ratings sort upwards and figures downwards. Ties stay in order of bond.
_ORDERS: dict[str, tuple[Callable[[Member], Any], bool]] = {
    "bond": (attrgetter("bond"), False),
    "ticker": (attrgetter("ticker"), False),
    "rating": (lambda member: SCORES.get(member.rating) or len(SCORES), False),
    "amount": (attrgetter("amount"), True),
    "price": (attrgetter("price"), True),
    "entered": (attrgetter("entered"), True),
    "weight": (lambda member: member.weight or 0, True),
}
_SPLITS = ("sector", "rating", "maturity", "country", "currency")


def profile(request: PageRequest) -> Response:
    if isinstance(replay := request.replay(request.index), LadderReplay):
        return _ladder(request, replay, projected=False)
    database, rulebook, day = request.database, request.rulebook, request.day
    members, summary = _members(request), _statistics(request)
    changes = database.changes(rulebook, day, day, known_at=request.position)
    splits = {by: _statistics(request, by) for by in ("rating", "sector")}
    facts = facts_of(request, members, changes)
    return index_page(
        "profile",
        request,
        members,
        summary,
        tables={
            "members": members,
            "constituents": lambda: database.constituents(rulebook, day, known_at=request.position),
            "changes": changes,
            **splits,
        },
        members=_sorted(members, request, facts),
        summary=summary[0],
        changes=changes,
        splits=splits,
        facts=facts,
    )


def sectors(request: PageRequest) -> Response:
    """A split by country or currency is left out if the index has only one."""
    splits = {by: _statistics(request, by) for by in _SPLITS}
    shown = {by: rows for by, rows in splits.items() if len(rows) > (by in ("country", "currency"))}
    return index_page("sectors", request, *splits.values(), tables=splits, splits=shown)


def projection(request: PageRequest) -> Response:
    if isinstance(replay := request.replay(request.index), LadderReplay):
        return _ladder(request, replay, projected=True)
    database, rulebook, day = request.database, request.rulebook, request.day
    members, watched = _members(request, projected=True), database.watch(rulebook, day, known_at=request.position)
    changes = Rows(Change, replay.projected_changes(day), position=request.position, notes=members.notes)
    facts = facts_of(request, members, changes, watched)
    return index_page(
        "projection",
        request,
        members,
        watched,
        tables={"members": members, "changes": changes, "watch-list": watched},
        month=month_of(day) + 1,
        members=_sorted(members, request, facts),
        changes=changes,
        watched=watched,
        watch_notes=[note for note in watched.notes if note not in members.notes],
        notes=[note for note in members.notes if note != SIMULATED],
        facts=facts,
    )


def trades(request: PageRequest) -> Response:
    """Entries and exits come first, and then the largest."""
    rows = request.database.trades(request.rulebook, request.day, projected=True, known_at=request.position)
    ordered = sorted(rows, key=lambda row: (row.change == "adjustment", -abs(row.weight_traded or 0)))
    return index_page("trades", request, rows, tables={"trades": rows}, trades=ordered)


def history(request: PageRequest) -> Response:
    series = {} if is_ladder(request) else sizes(request)
    lines = [(day, bonds, issuers) for (day, bonds), (_, issuers) in zip(*series.values(), strict=True)]
    tables = {"size": lambda: table(("date", "bonds", "issuers"), lines)}
    return index_page("history", request, tables=tables, chart=line_chart(series, from_zero=True))


def profile_file(request: PageRequest) -> Response:
    return attachment(request, _members(request), f"{request.index}-{month_text(month_of(request.day))}")


def projection_file(request: PageRequest) -> Response:
    return attachment(request, _members(request, projected=True), f"{request.index}-projected-on-{request.day}")


def _ladder(request: PageRequest, replay: LadderReplay, *, projected: bool) -> Response:
    members, levels = _members(request, projected=projected), levels_so_far(request)
    ladder, month = replay.known_on(request.day if projected else date.max), month_of(request.day) + projected
    weights = {member.bond: member.weight for member in members}
    lines = [
        (month_end(each.bought), each.matures, each.quote and each.quote.rate, each.quote and each.quote.effective,
         weights.get(ladder.name(each)))
        for each in ladder.held(month)
    ]  # fmt: skip
    held = table(("bought", "matures", "rate", "quoted_on", "weight"), lines)
    return index_page(
        "ladder",
        request,
        members,
        levels,
        tables={"ladder": held, "levels": levels},
        month=month,
        projected=projected,
        ladder=ladder,
        held=held,
        standing=standing(request.index, levels),
        chart=line_chart({"Total return": total_return_points(levels)}),
    )


def _members(request: PageRequest, *, projected: bool = False) -> Rows[Member]:
    return request.database.profile(request.rulebook, request.day, projected=projected, known_at=request.position)


def _statistics(request: PageRequest, by: str | None = None) -> Rows[Statistics]:
    return request.database.statistics(request.rulebook, request.day, by=by, no_spreads=True, known_at=request.position)


def _sorted(members: Iterable[Member], request: PageRequest, facts: Mapping[str, Facts]) -> list[Member]:
    def issuer(member: Member) -> str:
        return ((member.bond in facts and facts[member.bond].terms.issuer) or member.ticker).casefold()

    order, orders = request.asked.get("sort", "weight"), {"issuer": (issuer, False), **_ORDERS}
    if order not in orders:
        raise UsageError(f"Members cannot be sorted by {order[:80]!r}: expected one of {', '.join(orders)}.")
    key, downwards = orders[order]
    return sorted(members, key=key, reverse=downwards)
