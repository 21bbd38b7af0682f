"""What a reader made of one file, ready for the log."""

from collections import Counter
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from ..errors import BadRecord
from ..models import Event
from ..records.prices import PriceColumns
from .listings import Snapshot
from .notices import Notice
from .rival_tickers import RivalTickers
from .spool import Spool
from .statements import DebtStatement

if TYPE_CHECKING:
    from .message import Message

_E = TypeVar("_E", bound=Event)


class Stamp(NamedTuple):
    """The time that a file gives a run of its records. The run ends at `line`, after so many `events` and `prices`."""

    recorded_at: datetime
    line: int
    events: int
    prices: int


@dataclass(slots=True)
class Batch:
    """One file's events, in the file's order, with all that the user should be told about the reading.

    `lines[n]` is the line that gave `events[n]`. Every plain price (see `is_plain`) is in `prices`, never in `events`.
    `skipped` counts records that state no event, by reason; `defaults` counts bonds by the default they took, such as
    "currency=USD"; `assumptions` are sentences about what the format does not say. `stamps` date the records of
    an old archive, in order; any records after the last stamp have no time of their own.
    """

    file: str
    format: str
    events: list[Event] | Spool = field(default_factory=list)
    lines: MutableSequence[int] = field(default_factory=list)
    prices: PriceColumns | None = None
    faults: list[BadRecord] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    defaults: Counter[str] = field(default_factory=Counter)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    #: Corporate-action messages, until intake has turned them into events.
    notices: list[Notice] = field(default_factory=list)
    #: Pages of such messages, until they are joined with those in the other files of the ingest.
    pages: list["Message"] = field(default_factory=list)
    #: The rows of a security master, until intake has turned them into events.
    snapshot: Snapshot | None = None
    #: The day on which a price index's whole history was released, until intake has told its revisions apart.
    released: date | None = None
    #: Statements of a government's debt, until intake has turned them into events.
    statements: list[DebtStatement] = field(default_factory=list)
    #: The names in a table's header.
    columns: list[str] = field(default_factory=list)
    #: Names that were taken for bonds only because numbers stand under them, until intake has checked them.
    assumed_bonds: list[str] = field(default_factory=list)
    #: Each bond's call schedule, until intake has dated it.
    call_schedules: Snapshot | None = None
    #: The bonds that a security master lists under another ticker than some other source gave them.
    rival_tickers: list[RivalTickers] = field(default_factory=list)
    #: The SHA-256 of the file as it was sent, in hex. Records that came in no file have none.
    sha256: str | None = field(default=None, compare=False)
    #: Whether its prices win even over corrections made by hand.
    overrides_corrections: bool = False
    #: The number of the stored batch that these retractions undo.
    undoes: int | None = None

    def of_type(self, kind: type[_E]) -> Iterator[tuple[int, _E]]:
        """The events of a type or its subtypes, each after its line."""
        if isinstance(self.events, Spool):
            return ((self.lines[place], cast(_E, event)) for place, event in self.events.of_types(kind))
        return ((line, event) for line, event in zip(self.lines, self.events, strict=True) if isinstance(event, kind))

    def assume(self, *notes: str) -> None:
        """Tells the user what was assumed, each sentence once."""
        for note in notes:
            if note not in self.assumptions:
                self.assumptions.append(note)
