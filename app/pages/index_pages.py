"""The pages about indices: all of them at a glance, and one's profile, projection, history and restatements."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise
from operator import attrgetter
from typing import Any

from starlette.responses import Response

from ...engine.calendar.months import month_of, month_text
from ...events.codes.ratings import SCORES
from ...events.errors import FallenAngelError, UsageError
from ...replay.analytics.statistics_rows import Statistics
from ...replay.audit.version_history import VersionHistory
from ...replay.audit.versions import versions
from ...replay.membership.results import Member
from ..api.arguments import IndexName
from ..api.open_log import SIMULATED
from ..api.rows import Rows
from ..commands.rulebooks.indices import Index
from ..database import log_of
from .downloads import attachment
from .rendering import page, page_in_parts
from .request import FIRST_DAY, LAST_DAY, PageRequest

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


def profile(request: PageRequest) -> Response:
    database, rulebook, day, month = request.database, request.rulebook, request.day, month_of(request.day)
    members = database.profile(rulebook, day, known_at=request.position)
    summary = _statistics(request, rulebook)
    return page(
        "profile",
        request,
        book=_book(request),
        month=month,
        earlier=month - 1 if month > month_of(FIRST_DAY) else None,
        later=month + 1 if month < month_of(LAST_DAY) else None,
        members=_sorted(members, request),
        summary=summary[0],
        changes=database.changes(rulebook, day, day, known_at=request.position),
        splits={by: _statistics(request, rulebook, by) for by in ("rating", "sector")},
        **_remarks(members, summary),
    )


def _statistics(request: PageRequest, index: IndexName, by: str | None = None) -> Rows[Statistics]:
    return request.database.statistics(index, request.day, by=by, no_spreads=True, known_at=request.position)


def projection(request: PageRequest) -> Response:
    members = request.database.profile(request.rulebook, request.day, projected=True, known_at=request.position)
    watched = request.database.watch(request.rulebook, request.day, known_at=request.position)
    return page(
        "projection",
        request,
        book=_book(request),
        month=month_of(request.day) + 1,
        members=_sorted(members, request),
        changes=request.replay(request.index).projected_changes(request.day),
        watched=watched,
        watch_notes=[note for note in watched.notes if note not in members.notes],
        notes=[note for note in members.notes if note != SIMULATED],
        warnings=_remarks(members, watched)["warnings"],
    )


def history(request: PageRequest) -> Response:
    return page("history", request, book=_book(request))


def restatements(request: PageRequest) -> Response:
    book, rows = _book(request), request.database.restatements(request.rulebook, known_at=request.position)
    found = versions(request.view.store, book.index, request.position)
    history = VersionHistory(log_of(request.database).replayer())
    replaced = defaultdict(list)
    for earlier, later in pairwise(found):
        if earlier.replaced_by:
            replaced[earlier.published.month].append(history.replacement(earlier, later, most_named=None))
    in_force = [each for each in reversed(found) if not each.replaced_by]
    by_month = [(each, [row for row in rows if row.month == each.published.month]) for each in in_force]
    return page("restatements", request, book=book, by_month=by_month, replaced=replaced, **_remarks(rows))


def profile_file(request: PageRequest) -> Response:
    members = request.database.profile(request.rulebook, request.day, known_at=request.position)
    return attachment(request, members, f"{request.index}-{month_text(month_of(request.day))}")


def projection_file(request: PageRequest) -> Response:
    members = request.database.profile(request.rulebook, request.day, projected=True, known_at=request.position)
    return attachment(request, members, f"{request.index}-projected-on-{request.day}")


def _book(request: PageRequest) -> Index:
    return request.database.indices(request.rulebook)[0]


def _sorted(members: Iterable[Member], request: PageRequest) -> list[Member]:
    order = request.asked.get("sort", "weight")
    if order not in _ORDERS:
        raise UsageError(f"Members cannot be sorted by {order[:80]!r}: expected one of {', '.join(_ORDERS)}.")
    key, downwards = _ORDERS[order]
    return sorted(members, key=key, reverse=downwards)


def _remarks(*answers: Rows[Any]) -> dict[str, Any]:
    """Each note and warning once. That the market is simulated is said at the top of every page."""
    return {
        "notes": list(dict.fromkeys(note for rows in answers for note in rows.notes if note != SIMULATED)),
        "warnings": list(dict.fromkeys(warning for rows in answers for warning in rows.warnings)),
    }
