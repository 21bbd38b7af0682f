"""What came into the log, and what the gates kept out. The pages only read, and name the commands that act."""

from starlette.responses import Response

from .rendering import page
from .request import PageRequest

MOST_SHOWN = 200


def batches(request: PageRequest) -> Response:
    rows = request.database.batches(known_at=request.position)
    return page("batches", request, tables={"batches": rows}, newest=list(rows)[::-1][:MOST_SHOWN], count=len(rows))


def held(request: PageRequest) -> Response:
    """Held items are kept beside the log, so they are today's whatever position is asked for."""
    rows = request.database.held(decided=True)
    decided = [row for row in reversed(rows) if row.status != "held"]
    return page(
        "held",
        request,
        tables={"held": rows},
        waiting=[row for row in rows if row.status == "held"],
        decided=decided[:MOST_SHOWN],
        count=len(decided),
    )
