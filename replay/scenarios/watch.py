"""What may be about to change in an index, on what is public on a day."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cached_property
from operator import attrgetter

from ...engine.bonds.linkers.indexation import ratio_warnings
from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month, month_end, month_of, month_text
from ...engine.market.facts import Facts
from ...engine.market.index_rating import Scale, scale_of
from ...engine.market.timetable import Cutoffs, Timetable
from ...engine.profile.carried_forward import old_prices, old_rates
from ...engine.profile.outcome import Holding
from ...engine.profile.weights import Weighted
from ...events.codes.ratings import agency_name, letters
from ...events.errors import UsageError
from ...events.garbage import collector_paused
from ...store.writing.amendments import Amendment
from ..bonds import Bonds
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.profiles import fixed_list, taken_at_par, weighted
from ..membership.resumption import Resumption
from .downgrades import Downgrade, downgrades
from .market_watch import market_exits
from .rows import WatchedBond
from .views import AmendedView, PublicView

#: The rules that time alone makes a member fail.
_RULES_OF_AGE = frozenset({"holding_period", "life", "reset", "matured", "interest"})

#: The list that the rebalance would fix after a downgrade.
_ListAfter = Callable[[Downgrade], list[Holding]]


class Watch:
    """Replays the coming rebalances as if no news came after the day, but for one downgrade at a time."""

    def __init__(self, replay: IndexReplay, day: date, months: int) -> None:
        self._today, self._day, self._month = replay, day, month_of(day)
        if not FIRST_PROFILE <= self._month < LAST_MONTH - 1:
            span = f"{month_text(FIRST_PROFILE)} to {month_text(LAST_MONTH - 2)}"
            raise UsageError(f"{day} is outside the business-day calendars, which allow a watch from {span}.")
        self._view = view = PublicView(replay.view, day)
        #: The rebalance that a downgrade on the day would meet, and the last day of ratings that it reads.
        delay = replay.rulebook.rules_at(self._month).entry.delay_months
        self.rebalance, cutoffs = _next_to_see(Timetable(replay.rulebook, view.schedule_changes), day, delay)
        self.cutoff = month_end(self.rebalance - delay) if delay else cutoffs.ratings
        self._close = min(replay.timetable.price_day(self.rebalance), day)
        #: The last profile that is searched for exits.
        self.last = min(self._month + months, LAST_MONTH)
        end = month_end(max(self.rebalance, self.last - 1))
        self._replay = replay.changed(view, replay.view.announced_between(day, end), end)
        self._priced: dict[str, date | None] = {}
        self._rates_quoted: dict[str, date] = {}
        self._missing_rates: set[str] = set()
        self._ratio_notes: dict[str, str | None] = {}

    def entries(self) -> list[WatchedBond]:
        """By bond. A bond has more than one row only if its weight or rating would depend on the agency."""
        rating = self._replay.rulebook.rules_at(self.rebalance).rating
        scale = scale_of(rating.method, rating.agencies)
        with collector_paused():
            resumed = self._resumed()
            events = resumed.replayed.events if resumed else self._view.events()
            public = [event for event in events if event.public <= self._day]
            rows = self._entries(Bonds(public, scale).every(self._day), scale, self._list_after)
            if resumed:
                rows += self._resumed_entries(resumed, scale, resumed.tickers_at_risk())
        return sorted(rows, key=lambda row: row.bond)

    def exits(self) -> list[WatchedBond]:
        """This month's members that leave for age or may leave with their market, by month and bond."""
        rows = []
        for member in self._replay.profile(self._month).members:
            leaving = next(
                (each for each in self._replay.outcome.changes[member.bond] if each.month > self._month), None
            )
            if leaving and leaving.month <= self.last and _RULES_OF_AGE.intersection(leaving.cause.rule.split("|")):
                row = WatchedBond(
                    month_text(leaving.month), member.bond, member.ticker, "exit", member.rating, None, (),
                    member.currency, member.amount, member.weight, leaving.cause.text,
                )  # fmt: skip
                rows.append(row)
        if self._today.rulebook.has_markets:
            aged = {row.bond: row.month for row in rows}
            others = market_exits(self._today, self._day, self._replay.profile(self._month).members)
            rows += [row for row in others if row.bond not in aged or row.month < aged[row.bond]]
        return sorted(rows, key=lambda row: (row.month, row.bond))

    def exit_warnings(self) -> tuple[str, ...]:
        return self._replay.profile(self._month).warnings

    def entry_warnings(self) -> Iterator[str]:
        """About the would-be weights, once `entries` has worked them out."""
        subject = f"{self._replay.rulebook.index} {month_text(self.rebalance + 1)}"
        if unpriced := sorted(bond for bond, day in self._priced.items() if day is None):
            yield f"{subject}: {taken_at_par(unpriced, self._day)}"
        for warning in (*old_prices(self._priced, self._close), *old_rates(self._rates_quoted, self._close)):
            yield f"{subject}: {warning}"
        yield from (f"{subject}: {warning}" for warning in ratio_warnings(self._ratio_notes.items(), self._close))
        if self._missing_rates:
            rates = ", ".join(sorted(self._missing_rates))
            yield f"{subject}: no exchange rate for {rates} by {self._day}; weights that need one are blank"

    @cached_property
    def _list(self) -> list[Holding]:
        """The list that the rebalance fixes if no downgrade comes."""
        return fixed_list(self._replay.outcome, self.rebalance)

    def _resumed(self) -> Resumption | None:
        """Near the least number of issuers, one downgrade can move other families. Then all is replayed."""
        fewest = max(rules.holding.minimum_issuers for rules in self._today.rulebook.versions)
        outcome, profiles = self._replay.outcome, range(self._month + 1, self.rebalance + 2)
        if fewest and any(outcome.issuers(profile, fewest + 1) <= fewest for profile in profiles):
            return None
        if self._view.schedule_changes != self._today.view.schedule_changes:
            return None
        return self._today.resumed(self._month - 1, self._day)

    def _resumed_entries(self, resumed: Resumption, scale: Scale, tickers: set[str]) -> list[WatchedBond]:
        def list_after(downgrade: Downgrade) -> list[Holding]:
            ticker, cuts = downgrade.falling[0].ticker, list(downgrade.cuts.values())
            run = resumed.run([ticker], lambda _: self._replay.outcome, month_end(self.rebalance), added=cuts)
            others = (each for each in self._list if each.bond not in resumed.tickers[ticker])
            return sorted([*others, *fixed_list(run.finish(), self.rebalance)], key=attrgetter("bond"))

        resumed.load(tickers)
        known = Bonds(resumed.events(tickers), scale).on(self._day)
        bonds = sorted(bond for ticker in tickers for bond in resumed.tickers[ticker])
        return self._entries(filter(None, map(known.facts, bonds)), scale, list_after)

    def _entries(self, bonds: Iterable[Facts], scale: Scale, list_after: _ListAfter) -> list[WatchedBond]:
        listed = {each.bond for each in self._list if not each.removed_late}
        at_risk = downgrades(bonds, scale, self._day)
        return [row for possible in at_risk for row in self._entries_of(possible, listed, list_after)]

    def _entries_of(self, possible: list[Downgrade], listed: set[str], list_after: _ListAfter) -> Iterator[WatchedBond]:
        """One ticker_debt's rows. The agencies whose downgrades come to the same share a row."""
        causes: dict[tuple[Facts, int | None, float | None], list[Downgrade]] = defaultdict(list)
        entrants: dict[Facts, Holding] = {}
        weighed: tuple[list[Holding], dict[str, Weighted]] = [], {}
        for downgrade in possible:
            holdings = list_after(downgrade)
            gained = {each.bond for each in holdings if not each.removed_late} - listed
            if not (entering := [facts for facts in downgrade.falling if facts.bond in gained]):
                continue
            if holdings != weighed[0]:
                weighed = holdings, self._weigh(holdings)
            for facts in entering:
                member = weighed[1][facts.bond]
                entrants[facts] = member.holding
                causes[facts, member.holding.score, member.weight].append(downgrade)
        for (facts, score, weight), either in causes.items():
            holding = entrants[facts]
            cuts = " or ".join(f"{agency_name(each.agency)} {each.symbols(facts)}" for each in either)
            outcome = "stays" if holding.entered <= self.rebalance else "enters"
            yield WatchedBond(
                month_text(self.rebalance + 1), facts.bond, holding.ticker, "entry", letters(facts.score),
                letters(score), tuple(each.agency for each in either), holding.terms.currency, holding.amount, weight,
                f"{outcome} on a cut by {cuts}",
            )  # fmt: skip

    def _list_after(self, downgrade: Downgrade) -> list[Holding]:
        view = AmendedView(self._view, Amendment(added=list(downgrade.cuts.values())))
        names = set(downgrade.cuts), {downgrade.falling[0].ticker}
        return fixed_list(self._replay.changed(view, names, month_end(self.rebalance)).outcome, self.rebalance)

    def _weigh(self, holdings: list[Holding]) -> dict[str, Weighted]:
        weights = weighted(self._view, self._replay.rulebook, self.rebalance, self._close, holdings)
        self._priced.update((each.holding.bond, each.priced) for each in weights.members)
        self._rates_quoted.update(weights.rates_quoted)
        self._missing_rates.update(weights.missing_rates)
        self._ratio_notes.update((each.holding.bond, each.ratio_note) for each in weights.members)
        return {each.holding.bond: each for each in weights.members}


def _next_to_see(timetable: Timetable, day: date, delay: int) -> tuple[Month, Cutoffs]:
    for month in range(month_of(day) + delay, LAST_MONTH):
        if (cutoffs := timetable.cutoffs(month)) and day <= cutoffs.ratings:
            return month, cutoffs
    raise UsageError(f"Every rebalance from {day} to the end of the calendars is called off.")
