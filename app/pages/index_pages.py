"""The pages about indices: all of them at a glance, and one's profile, projection, history and restatements."""

import re
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

from starlette.responses import Response

from ...engine.calendar.months import month_of, month_text
from ...events.codes.ratings import SCORES
from ...events.errors import FallenAngelError, UsageError
from ...replay.analytics.statistics_rows import Statistics
from ...replay.audit.publications import in_force, publications
from ...replay.membership.results import Member
from ..api.base import SIMULATED
from ..api.indices import Index
from ..api.rows import Rows
from ..formats import as_csv
from .rendering import page, page_in_parts
from .visit import FIRST_DAY, LAST_DAY, Visit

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


def front(visit: Visit) -> Response:
    """An index that has no checkpoint yet takes a whole replay, so the page is sent a row at a time."""
    answers: list[Rows[Statistics]] = []

    def summary(index: str) -> Statistics | str:
        try:
            answers.append(visit.database.statistics(visit.indices[index], visit.day, known_at=visit.position))
        except FallenAngelError as error:
            return str(error)
        return answers[-1][0]

    books = dict(zip(visit.indices, visit.database.indices(*visit.indices.values()), strict=True))
    return page_in_parts(
        "front", visit, month=month_of(visit.day), books=books, summary=summary, remarks=lambda: _remarks(*answers)
    )


def profile(visit: Visit) -> Response:
    database, rulebook, day, month = visit.database, visit.rulebook, visit.day, month_of(visit.day)
    members = database.profile(rulebook, day, known_at=visit.position)
    summary = database.statistics(rulebook, day, known_at=visit.position)
    return page(
        "profile",
        visit,
        book=_book(visit),
        month=month,
        earlier=month - 1 if month > month_of(FIRST_DAY) else None,
        later=month + 1 if month < month_of(LAST_DAY) else None,
        members=_sorted(members, visit),
        summary=summary[0],
        changes=database.changes(rulebook, day, day, known_at=visit.position),
        splits={by: database.statistics(rulebook, day, by=by, known_at=visit.position) for by in ("rating", "sector")},
        **_remarks(members, summary),
    )


def projection(visit: Visit) -> Response:
    members = visit.database.profile(visit.rulebook, visit.day, projected=True, known_at=visit.position)
    watched = visit.database.watch(visit.rulebook, visit.day, known_at=visit.position)
    return page(
        "projection",
        visit,
        book=_book(visit),
        month=month_of(visit.day) + 1,
        members=_sorted(members, visit),
        changes=visit.replay(visit.index).projected_changes(visit.day),
        watched=watched,
        watch_notes=[note for note in watched.notes if note not in members.notes],
        notes=[note for note in members.notes if note != SIMULATED],
        warnings=_remarks(members, watched)["warnings"],
    )


def history(visit: Visit) -> Response:
    return page("history", visit, book=_book(visit))


def restatements(visit: Visit) -> Response:
    book, rows = _book(visit), visit.database.restatements(visit.rulebook, known_at=visit.position)
    published = in_force(publications(visit.view.store, visit.position), book.index)
    by_month = [(each, [row for row in rows if row.month == each.month]) for each in reversed(published)]
    return page("restatements", visit, book=book, by_month=by_month, **_remarks(rows))


def profile_file(visit: Visit) -> Response:
    members = visit.database.profile(visit.rulebook, visit.day, known_at=visit.position)
    return _download(visit, members, month_text(month_of(visit.day)))


def projection_file(visit: Visit) -> Response:
    members = visit.database.profile(visit.rulebook, visit.day, projected=True, known_at=visit.position)
    return _download(visit, members, f"projected-on-{visit.day}")


def _download(visit: Visit, members: Rows[Member], when: str) -> Response:
    name = re.sub(r"[^A-Za-z0-9._-]", "_", f"{visit.index}-{when}-at-{visit.position}{'-simulated' * visit.simulated}")
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response("".join(as_csv(members)), headers=headers, media_type="text/csv")


def _book(visit: Visit) -> Index:
    return visit.database.indices(visit.rulebook)[0]


def _sorted(members: Iterable[Member], visit: Visit) -> list[Member]:
    order = visit.asked.get("sort", "weight")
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
