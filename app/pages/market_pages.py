"""The page about the government bond markets of an index."""

from collections import defaultdict

from starlette.responses import Response

from ..api.open_log import SIMULATED
from .issuers import directory, issuers_of
from .rendering import page
from .request import PageRequest

_MEMBERS_FIRST = ("active", "eligible", "lockout", "ineligible")


def markets(request: PageRequest) -> Response:
    rows = request.database.markets(request.rulebook, request.day, known_at=request.position)
    sovereigns = defaultdict(list)
    for facts in directory(request.view).every():
        if facts.terms.sector == "sovereign":
            sovereigns[facts.terms.country].append(facts)
    return page(
        "markets",
        request,
        tables={"markets": rows},
        book=request.database.indices(request.rulebook)[0],
        markets=sorted(rows, key=lambda row: _MEMBERS_FIRST.index(row.state)),
        issuers={row.country: issuers_of(sovereigns[row.country]) for row in rows},
        notes=[note for note in rows.notes if note != SIMULATED],
        warnings=rows.warnings,
    )
