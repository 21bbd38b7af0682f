"""Goes on from a checkpoint of the machines, so that a question about a day reads only the bonds that were live then.

A family is replayed from its start instead if a late record has changed its past, or if its news since the checkpoint
moves a bond, ties two together or names one that was gone. So are mortgage cohorts, whose events have no seq.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from ...engine.calendar.business_days import FIRST_MONTH
from ...engine.calendar.months import Month, month_end, month_of
from ...engine.market.timetable import Cutoffs
from ...engine.profile.outcome import Outcome
from ...engine.rebalance.checkpoints import Checkpoint, Checkpoints, RecordingRun, ResumedRun
from ...events.models import (
    AmountChanged,
    Called,
    Event,
    Exchanged,
    Funged,
    Issued,
    RatingChanged,
    ScheduleChanged,
    TermsChanged,
    TermsEvent,
    TickerAliased,
    TickerChanged,
)
from ...events.records.countries import country_of
from ...store.log import Family
from ...store.reading import stretches
from ..view import id_of
from .families import Names, names_in

if TYPE_CHECKING:
    from ..cache import RulebookCache
    from .index_replay import IndexReplay

CHECKPOINTS = "machines"
#: While late records name more bonds and tickers than this, an earlier checkpoint is tried, up to so many months back.
_MOST_LATE_NAMES, _MONTHS_BACK = 150, 4
_NEVER = 0xFFFF
#: The events that can issue, move or retire a bond.
_STRUCTURAL = [each.type for each in (Issued, TermsChanged, AmountChanged, Called, Funged, Exchanged, TickerChanged)]


class Machines(NamedTuple):
    """As cached. `superseded` has a 16-bit month for each seq: the first checkpoint that can do without it."""

    checkpoints: Checkpoints
    superseded: bytes


def machines_of(replay: "IndexReplay") -> Machines:
    """From the log alone."""
    events = replay.view.events()
    return Machines(RecordingRun(replay.rulebook, events).checkpoints, _superseded(replay, events))


def _superseded(replay: "IndexReplay", events: list[Event]) -> bytes:
    """A bond's own rating gives way to the agency's next. Where old ratings may be read anew, all are kept."""
    view, ratings = replay.view, [event for event in events if type(event) is RatingChanged]
    scales = {(rules.rating.method, rules.rating.agencies) for rules in replay.rulebook.versions}
    if len(scales) > 1 or any(rating.applies_to for rating in ratings):
        return b""
    with view.store.database.reading() as connection:
        seqs = stretches.rating_seqs(connection, view.position)
    months, latest = array("H", [_NEVER]) * (view.position + 1), dict[object, RatingChanged]()
    for rating in sorted((each for each in ratings if each.bond), key=attrgetter("effective")):
        if earlier := latest.get(subject := (rating.bond, rating.agency)):
            months[seqs[id_of(earlier)]] = month_of(max(rating.effective, rating.public, earlier.public)) + 1
        latest[subject] = rating
    return months.tobytes()


def resumption(replay: "IndexReplay", cache: "RulebookCache", month: Month, day: date) -> "Resumption | None":
    """From the rebalance of a month or one shortly before, on what is public on a day. None if it would not pay."""
    position, latest = replay.view.position, replay.timetable.latest
    if replay.rulebook.ties_sovereigns:  # A checkpoint keeps no market's machine, and no pool to choose from.
        return None
    if replay.rulebook.asks_if_emerging or replay.rulebook.measures:  # Nor whom a classification or score reaches.
        return None
    if not cache.enabled or latest(month - _MONTHS_BACK) < FIRST_MONTH:
        return None
    if kept := cache.get(CHECKPOINTS, Machines):
        for start in (latest(month - back) for back in range(_MONTHS_BACK)):
            if (late := _late_names(replay, kept[0], kept[1].checkpoints, start)) is not None:
                return Resumption.of(replay, kept[1], start, late, day)
    machines = machines_of(replay)
    if kept is None or kept[0] < position:
        cache.put(CHECKPOINTS, position, machines)
    return Resumption.of(replay, machines, latest(month), (set(), set()), day)


def _late_names(replay: "IndexReplay", position: int, checkpoints: Checkpoints, month: Month) -> Names | None:
    """Whom a checkpoint from another position of the log is wrong about. None if it is of no use."""
    store, (after, upto) = replay.view.store, sorted((position, replay.view.position))
    if {ScheduleChanged.type, TickerAliased.type} & store.first_day_changed(after, upto)[1]:
        return None
    bonds, tickers = store.named_by(after, upto, month_end(month))
    if len(bonds) + len(tickers) > _MOST_LATE_NAMES:
        return None
    if (bonds or tickers) and checkpoints.limit_suspended:
        then, now = (_suspended(each.limit_suspended, month) for each in (checkpoints, replay.outcome))
        if then != now:
            return None
    return bonds, tickers


def _suspended(decisions: Mapping[str, Mapping[Month, bool]], month: Month) -> set[tuple[str, Month]]:
    return {
        (bond, p) for bond, by_profile in decisions.items() for p, kept in by_profile.items() if kept and p <= month + 1
    }


class Resumption:
    """`tickers` has the bonds of each ticker that goes on from the checkpoint, and `replayed` is the other families."""

    def __init__(
        self,
        replay: "IndexReplay",
        start: Checkpoint,
        superseded: bytes,
        news: list[Event],
        links: list[Event],
        replayed: Family,
        day: date,
    ) -> None:
        self._replay, self._day = replay, day
        self.start, self.replayed = start, replayed
        self._superseded = array("H", superseded)
        #: The bonds that are read without their superseded ratings. One that is tied to another needs them all.
        self._abridged = start.bonds.keys() - names_in(links)[0] if superseded else set()
        #: The bonds that may have been issued or retired since the checkpoint.
        self.with_news = names_in(news)[0]
        self.tickers: dict[str, set[str]] = defaultdict(set)
        #: For each bond, those whose events it needs besides its own.
        self._sources: dict[str, set[str]] = defaultdict(set)
        #: The bonds whose ratings may follow news of another bond, or of a ticker that they have left.
        self._successors = {getattr(e, "new_bond", getattr(e, "bond", "")) for e in links if not isinstance(e, Funged)}
        self._renamed: dict[str, set[str]] = defaultdict(set)
        #: The events that are loaded, by seq, and the seqs of each bond's and each ticker's own.
        self._loaded: dict[int, Event] = {}
        self._of_bond: dict[str, list[int]] = defaultdict(list)
        self._of_ticker: dict[str, list[int]] = defaultdict(list)
        for bond, record in start.bonds.items():
            if not record.retired and bond not in replayed.bonds:
                self.tickers[record.ticker].add(bond)
                if record.twin:
                    self._sources[record.twin].add(bond)
        for event in (*news, *links):
            self._note(event)

    @classmethod
    def of(cls, replay: "IndexReplay", machines: Machines, month: Month, late: Names, day: date) -> "Resumption | None":
        view, start, cutoffs = replay.view, machines.checkpoints.at(month), replay.timetable.cutoffs(month)
        assert cutoffs
        news = list(view.stored(stretches.later_than, _STRUCTURAL, cutoffs.general, cutoffs.horizon, day).values())
        links: list[Event] = [e for kind in (Funged, Exchanged, TickerChanged) for e in view.events_of_type(kind)]
        links = [event for event in links if event.public <= day]
        backdated = view.stored(stretches.backdated, cutoffs.ratings, start.settled, day).values()
        bonds, tickers = names_in([*_irregular(news, links, start, cutoffs), *backdated])
        if any(map(country_of, backdated)):
            bonds, tickers = view.with_sovereigns((bonds, tickers))
        replayed = view.family(bonds | late[0], tickers | late[1] | view.cohorts.tickers)
        return cls(replay, start, machines.superseded, news, links, replayed, day) if replayed else None

    def tickers_at_risk(self) -> set[str]:
        """Those that may have a bond at the last notch of investment grade on the day."""
        start, view = self.start, self._replay.view
        cutoffs = self._replay.timetable.cutoffs(start.month)
        assert cutoffs
        names, tickers = view.announced_between(cutoffs.general, self._day)
        bonds = set(map(view.aliases(names).bond, names)) | self.with_news | self._successors
        bonds.update(bond for bond, record in start.bonds.items() if record.at_risk)
        tickers = _closure(set(map(view.ticker_aliases.ticker, tickers)), self._renamed)
        return {ticker for ticker, own in self.tickers.items() if ticker in tickers or not bonds.isdisjoint(own)}

    def load(self, tickers: Collection[str]) -> None:
        """Reads the events that runs of these tickers will need. Call it once."""
        view, bonds, until = self._replay.view, self._bonds_behind(tickers), self._superseded
        with view.store.database.reading() as connection:
            needed = stretches.seqs_of(connection, view.names_of(bonds - self._abridged))
            others = stretches.seqs_of(connection, view.names_of(bonds & self._abridged))
        month, count = self.start.month, len(until)
        needed += [seq for seq in others if seq >= count or until[seq] > month]
        own = view.stored(stretches.at_seqs, needed, self._day)
        names = view.ticker_aliases.names(self._tickers_behind(own.values()))
        shared = view.stored(stretches.of_tickers, names, self._day)
        for seqs, subject, events in ((self._of_bond, "bond", own), (self._of_ticker, "ticker", shared)):
            for seq, event in events.items():
                seqs[getattr(event, subject)].append(seq)
        self._loaded = own | shared

    def events(self, tickers: Collection[str]) -> list[Event]:
        """All that bears on the live bonds of some loaded tickers, in log order."""
        seqs = [seq for bond in self._bonds_behind(tickers) for seq in self._of_bond[bond]]
        seqs += [seq for name in self._tickers_behind(map(self._loaded.get, seqs)) for seq in self._of_ticker[name]]
        return [self._loaded[seq] for seq in sorted(seqs)]

    def _bonds_behind(self, tickers: Collection[str]) -> set[str]:
        return _closure({bond for ticker in tickers for bond in self.tickers.get(ticker, ())}, self._sources)

    def _tickers_behind(self, events: Iterable[Event | None]) -> set[str]:
        """Every ticker that some bonds have had, and every other name of those."""
        named = [event for event in events if type(event) is Issued or type(event) is TickerChanged]
        return _closure({e.ticker if isinstance(e, Issued) else e.new_ticker for e in named}, self._renamed)

    def run(
        self,
        tickers: Collection[str],
        known: Callable[[Month], Outcome],
        held: date,
        *,
        added: Sequence[Event] = (),
        watched: bool = False,
    ) -> ResumedRun:
        """Some loaded tickers up to the projection on the day `held`. `known` is as for `run_within`."""
        start, bonds = self.start, {bond for ticker in tickers for bond in self.tickers.get(ticker, ())}
        keys = ((ticker, debt_type) for ticker in tickers for debt_type in ("senior", "subordinated"))
        own = start._replace(debts={key: start.debts[key] for key in keys if key in start.debts})

        def elsewhere(profile: Month, enough: int) -> int:
            return known(profile).issuers(profile, enough, bonds)

        view = self._replay.view
        of_countries = (event for event in view.country_events if event.public <= self._day)
        events = [*self.events(tickers), *of_countries, *added, *view.schedule_changes]
        return ResumedRun(
            self._replay.rulebook,
            events,
            own,
            bonds,
            held=held,
            elsewhere=elsewhere,
            abridged=self._abridged,
            watched=watched,
        )

    def _note(self, event: Event) -> None:
        match event:
            case Funged(parent=heir) | Exchanged(new_bond=heir) | TermsEvent(twin=str(heir)):
                self._sources[heir].add(event.bond)
            case TickerChanged(ticker=str(old)):
                self._renamed[old].add(event.new_ticker)
                self._renamed[event.new_ticker].add(old)
        if isinstance(event, Issued) and event.bond not in self.replayed.bonds:
            self.tickers[event.ticker].add(event.bond)


def _irregular(news: list[Event], links: list[Event], start: Checkpoint, cutoffs: Cutoffs) -> Iterable[Event]:
    """The news that a checkpoint cannot go on with."""
    linked, renamed = names_in(links)
    issues = Counter(event.bond for event in news if isinstance(event, Issued))
    for event in news:
        record = start.bonds.get(getattr(event, "bond", ""))
        match event:
            case Funged() | Exchanged() | TickerChanged():
                is_regular = cutoffs.sees(event)
            case Issued():
                may_have_moved = event.effective <= cutoffs.horizon and event.ticker in renamed
                is_regular = not (record or issues[event.bond] > 1 or event.bond in linked or may_have_moved)
            case TermsChanged() if event.ticker or event.ranks_as():
                is_regular = False
            case _:
                is_regular = not (record and record.retired) or cutoffs.sees(event)
        if not is_regular:
            yield event


def _closure(names: set[str], links: Mapping[str, set[str]]) -> set[str]:
    fresh = names & links.keys()
    while fresh := {other for name in fresh for other in links.get(name, ())} - names:
        names |= fresh
    return names
