"""What was published of an index: every version, and how each month differs today."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from starlette.responses import Response

from ....replay.audit.version_history import VersionHistory
from ....replay.audit.versions import versions
from ...api.rows import Rows
from ...database import log_of
from ..request import PageRequest
from .index_frame import index_page


def publications(request: PageRequest) -> Response:
    """Each version's list downloads under the name of its month and number, such as 2020-06-version-2."""
    rows = request.database.publications(request.rulebook, known_at=request.position)

    def published(month: str, version: int) -> Callable[[], Rows[Any]]:
        return lambda: request.database.published(request.rulebook, month, version=version, known_at=request.position)

    lists = {f"{row.month}-version-{row.version}": published(row.month, row.version) for row in rows}
    return index_page("publications", request, rows, tables={"publications": rows, **lists}, versions=rows)


def restatements(request: PageRequest) -> Response:
    rows = request.database.restatements(request.rulebook, known_at=request.position)
    found = versions(request.view.store, request.replay(request.index).rulebook.index, request.position)
    history = VersionHistory(log_of(request.database).replayer())
    replaced = defaultdict(list)
    for earlier, later in pairwise(found):
        if earlier.replaced_by:
            replaced[earlier.published.month].append(history.replacement(earlier, later, most_named=None))
    in_force = [each for each in reversed(found) if not each.replaced_by]
    by_month = [(each, [row for row in rows if row.month == each.published.month]) for each in in_force]
    return index_page(
        "restatements", request, rows, tables={"restatements": rows}, by_month=by_month, replaced=replaced
    )
