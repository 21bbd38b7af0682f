"""The page about the government bond markets of an index."""

from collections import defaultdict

from starlette.responses import Response

from ..issuers import directory, issuers_of
from ..request import PageRequest
from .index_frame import index_page

_MEMBERS_FIRST = ("active", "eligible", "lockout", "ineligible")


def markets(request: PageRequest) -> Response:
    rows = request.database.markets(request.rulebook, request.day, known_at=request.position)
    sovereigns = defaultdict(list)
    for facts in directory(request.view).every():
        if facts.terms.sector == "sovereign":
            sovereigns[facts.terms.country].append(facts)
    return index_page(
        "markets",
        request,
        rows,
        tables={"markets": rows},
        markets=sorted(rows, key=lambda row: _MEMBERS_FIRST.index(row.state)),
        issuers={row.country: issuers_of(sovereigns[row.country]) for row in rows},
    )
