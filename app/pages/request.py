"""One request for a page: the place in the log and the day that it asks about, and the links that keep them."""

from collections.abc import Mapping
from datetime import date
from urllib.parse import quote, urlencode

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import first_day, month_end
from ...events.errors import NotFoundError, UsageError, did_you_mean
from ...replay.membership.index_replay import FIRST_PROFILE, IndexReplay
from ...replay.rulebooks import FALLEN_ANGELS
from ...replay.view import LogView
from ..api.arguments import IndexName, read_day
from ..database import Database, log_of

FIRST_DAY, LAST_DAY = first_day(FIRST_PROFILE), month_end(LAST_MONTH)

_LONGEST_VALUE = 1_000
_SUBJECTS = ("name", "index", "q", "sort", "family")


class PageRequest:
    """Until `open` has succeeded it holds only what was asked, which is enough for a page that says what is wrong."""

    def __init__(
        self, database: Database, indices: Mapping[str, IndexName], path: str, asked: Mapping[str, str], index: str
    ) -> None:
        self.database = database
        self.indices = indices
        self.path = path
        self.asked = {name: value for name, value in asked.items() if value.strip()}
        self.leading = [name for name in FALLEN_ANGELS if name in indices] or list(indices)[: len(FALLEN_ANGELS)]
        self.index = index or self.asked.get("index") or next(iter(self.leading), "")
        self.position = self.head = 0
        self.has_log = self.simulated = False
        self.day = self.last_day = FIRST_DAY
        self.carried: dict[str, str] = {}

    def open(self) -> None:
        """Takes the log's position once, so that an ingest cannot split a page."""
        try:
            store = log_of(self.database).store()
        except NotFoundError:
            return
        self.has_log = True
        self.simulated = log_of(self.database).is_simulated()
        position = log_of(self.database).position(self.asked.get("known_at"))
        self._carry("known_at")
        self.position, self.head = position, store.head().seq
        self.day = self.last_day = min(max(self.view.last_day or FIRST_DAY, FIRST_DAY), LAST_DAY)
        if "as_of" in self.asked:
            self.day = _within_calendars(read_day(self.asked["as_of"]))
            self._carry("as_of")
        if self.index not in self.indices:
            raise NotFoundError(f"There is no index {self.index[:80]!r}.{did_you_mean(self.index[:80], self.indices)}")

    @property
    def view(self) -> LogView:
        return log_of(self.database).replayer().view(self.position)

    @property
    def rulebook(self) -> IndexName:
        return self.indices[self.index]

    @property
    def compared(self) -> list[str]:
        """The indices that a page sets side by side: the leading ones, and the one that was asked for."""
        return list(dict.fromkeys([*self.leading, self.index]))

    @property
    def subject(self) -> dict[str, str]:
        """The parameters that say what this page is about."""
        return {name: self.asked[name] for name in _SUBJECTS if name in self.asked}

    def replay(self, index: str) -> IndexReplay:
        return log_of(self.database).replay(self.indices[index], self.position, "historical")[0]

    def text(self, name: str) -> str:
        """A parameter that is looked up in the log."""
        value = self.asked.get(name, "")
        if len(value) > _LONGEST_VALUE or "\0" in value:
            raise UsageError(f"That is no name: expected at most {_LONGEST_VALUE:,} characters of text.")
        return value

    def link(self, path: str, **parameters: object) -> str:
        """Names go in the query, where no slash or dot can change the path. A parameter of None is left out."""
        given = {name: value for name, value in (self.carried | parameters).items() if value is not None}
        return quote(path) + (f"?{urlencode(given, errors='replace')}" if given else "")

    def again(self, **changes: object) -> str:
        """This page, with some parameters changed."""
        return self.link(self.path, **{**self.subject, **changes})

    def download(self, file: str) -> str:
        """A table of this page as it was seen, whatever the log gains meanwhile."""
        return self.again(download=file, known_at=self.position)

    def _carry(self, name: str) -> None:
        """Only what was understood is carried, so that every link leads away from a mistake."""
        if name in self.asked:
            self.carried[name] = self.asked[name]


def _within_calendars(day: date) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise UsageError(f"{day} is outside the business-day calendars: expected a day from {FIRST_DAY} to {LAST_DAY}.")
    return day
