"""The iBoxx rebalance, one method for each of its six steps."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from . import iboxx_rules as rules
from .dates import add_months, month_number
from .model import Model
from .weights import market_weights


@dataclass
class Clock:
    start: int
    empty_since: int | None = None


class Iboxx(Model):
    PLACE = ("members", "graded", "kept_in_default")
    HISTORY = ("ever_ig", "in_benchmark", "last_seen_ig", "fell", "left", "expired")

    def __init__(self):
        self.before = {}  # the bonds as the last rebalance saw them
        self.members = set()
        self.graded = set()  # the investment-grade members of a related index
        self.ever_ig = set()
        self.in_benchmark = set()  # were IG, at some rebalance, with the minimum amount
        self.last_seen_ig = set()
        self.fell = {}  # bond: rebalance
        self.left = {}  # bond: rebalance
        self.expired = set()
        self.kept_in_default = set()
        self.clocks = {}  # ticker_debt: its running clock
        self.ended = set()  # ticker_debts that have expired
        self.used_tickers = set()
        self.ig_tickers = set()

    def rebalance(self, now):
        self.note_falls(now)
        self.follow_moves(now)
        self.end_clocks(now)
        previous = self.members
        self.keep_members(now)
        self.admit_fallen(now, previous)
        self.admit_new_issues(now, previous)

        self.graded = {name for name, bond in now.bonds.items() if self.is_graded(now, bond, previous)}
        profile = self.members | self.graded | now.committee_inclusions()
        self.left = {name: month for name, month in self.left.items() if name not in self.members}
        self.left |= dict.fromkeys(previous - self.members, now.month)
        occupied = {now.bonds[name].ticker_debt for name in self.members}
        for ticker_debt, clock in self.clocks.items():
            clock.empty_since = None if ticker_debt in occupied else clock.empty_since or now.month
        self.ended -= set(self.clocks)
        self.before = now.bonds

        return market_weights(now, {name: now.bonds[name].amount for name in profile})

    def hand_on(self, now, old, new, place):
        super().hand_on(now, old, new, {} if old in self.expired else place)
        if new in self.members:
            start = self.clocks[self.before.get(old, now.bonds[old]).ticker_debt].start
            ticker_debt = self.before.get(new, now.bonds[new]).ticker_debt
            self.clocks[ticker_debt] = Clock(self.clocks.get(ticker_debt, Clock(start)).start)

    def is_graded(self, now, bond, previous):
        return (
            now.index.best <= (rules.score(bond) or 0) <= 10
            and rules.passes_all_but_rating(now, bond)
            and (bond.name in previous | self.graded or rules.is_fresh(now, bond))
        )

    def note_falls(self, now):
        for name, bond in now.bonds.items():
            if bond.is_gone(now.end):
                continue
            if rules.is_ig(bond):
                self.ever_ig.add(name)
                self.last_seen_ig.add(name)
                if bond.currency == "USD" and bond.amount >= rules.MINIMUM:
                    self.in_benchmark.add(name)
            elif rules.is_hy(bond) and name in self.last_seen_ig:
                self.last_seen_ig.remove(name)
                if name in self.in_benchmark:
                    self.fell[name] = now.month
                    self.expired.discard(name)

    def follow_moves(self, now):
        """Every move is judged on the clocks and residents as they were before any move."""
        moves, residents = defaultdict(list), []
        for bond in now.bonds.values():
            if old := self.before.get(bond.name):
                moves[old.ticker_debt, bond.ticker_debt].append(bond)
            if (old or bond).ticker == bond.ticker and not now.retired(bond):
                residents.append(bond)
        self.ig_tickers |= {bond.ticker for bond in residents if rules.is_ig(bond)}
        always_hy = [bond for bond in residents if rules.is_hy(bond) and bond.ticker not in self.ig_tickers]
        clocks, ended, ig_tickers = dict(self.clocks), set(self.ended), set(self.ig_tickers)

        renames = [
            route for route, bonds in moves.items() if route[0] != route[1] and any(map(self.was_renamed, bonds))
        ]
        vacated = {old for old, _ in renames if (old, old) not in moves}
        for old, new in renames:
            self.rename(old, new, vacated=old in vacated, ended=ended, ig_tickers=ig_tickers)

        arrivals = defaultdict(list)
        for (old, new), bonds in moves.items():
            if old == new:
                continue
            names = {bond.name for bond in bonds}
            if old in clocks and new not in self.clocks:
                since = min((bond.issued for bond in always_hy if bond.ticker == new[0]), default=date.max)
                lost = {bond.name for bond in bonds if new in ended - vacated or since < bond.moved_on}
                self.expired |= lost
                names -= lost
            if old in clocks and names:
                empty = None if names & self.members else clocks[old].empty_since or now.month
                arrivals[new].append(Clock(clocks[old].start, empty))
        self.clocks |= {new: _merged(came, self.clocks.get(new)) for new, came in arrivals.items()}

        self.used_tickers |= {bond.ticker for bond in now.bonds.values()}
        self.ig_tickers |= {bond.ticker for bond in now.bonds.values() if rules.is_ig(bond) and not now.retired(bond)}

    def was_renamed(self, bond):
        old = self.before[bond.name]
        return any(ticker == old.ticker for _, ticker in bond.renames - old.renames)

    def rename(self, old, new, vacated, ended, ig_tickers):
        if vacated:
            self.clocks.pop(old, None)
            self.ended.discard(old)
        if new[0] not in self.used_tickers:
            if old in ended:
                self.ended.add(new)
            if old[0] in ig_tickers:
                self.ig_tickers.add(new[0])

    def end_clocks(self, now):
        for ticker_debt, clock in list(self.clocks.items()):
            if now.month >= clock.start + 60 or (clock.empty_since and now.month >= clock.empty_since + 13):
                self.expired |= {name for name in self.members if now.bonds[name].ticker_debt == ticker_debt}
                self.expire_fallen(now, ticker_debt, before=clock.empty_since or now.month)
                del self.clocks[ticker_debt]
                self.ended.add(ticker_debt)

    def expire_fallen(self, now, ticker_debt, before):
        fallen = [name for name, month in self.fell.items() if month < before]
        self.expired |= {name for name in fallen if now.bonds[name].ticker_debt == ticker_debt}

    def keep_members(self, now):
        unexpired = self.members - self.expired
        bonds = [now.bonds[name] for name in unexpired]
        kept = {bond.name for bond in bonds if self.is_kept_in_default(now, bond)}
        not_lifted = {name for name in self.kept_in_default if rules.in_selective_default(now.early[name])}
        self.members = kept | {bond.name for bond in bonds if rules.may_stay(now, bond) and bond.name not in not_lifted}
        self.kept_in_default = kept

        for tranche in sorted(bonds, key=lambda bond: self.clocks[bond.ticker_debt].start):
            root = tranche
            while root.parent:
                root = root.parent
            if root.issued and not tranche.exchanged and root.name not in unexpired and rules.may_stay(now, root):
                self.members.add(root.name)
                self.expired.discard(root.name)
                clock = self.clocks.get(root.ticker_debt, self.clocks[tranche.ticker_debt])
                self.clocks[root.ticker_debt] = Clock(clock.start)

    def is_kept_in_default(self, now, bond):
        return (
            now.month >= month_number("2023-06")
            and bond.name not in self.kept_in_default
            and rules.in_selective_default(bond)
            and "D" not in bond.ratings.values()
            and rules.passes_all_but_rating(now, bond)
        )

    def may_enter(self, now, bond, previous):
        return (
            bond.name not in previous | self.members | self.expired
            and not self.is_locked_out(bond.name, now.month)
            and rules.may_enter(now, bond)
        )

    def is_locked_out(self, name, month):
        return self.left.get(name, 0) > month - 12

    def admit_fallen(self, now, previous):
        entrants = [now.bonds[name] for name in self.fell if self.may_enter(now, now.bonds[name], previous)]
        for bond in entrants:
            clock = self.clocks.setdefault(bond.ticker_debt, Clock(now.month))
            if clock.empty_since and now.month > clock.empty_since <= self.fell[bond.name]:
                self.restart(now, bond.ticker_debt)
        self.members |= {bond.name for bond in entrants} - self.expired

    def restart(self, now, ticker_debt):
        self.expire_fallen(now, ticker_debt, before=self.clocks[ticker_debt].empty_since)
        self.clocks[ticker_debt] = Clock(now.month)

    def admit_new_issues(self, now, previous):
        self.members |= {
            name
            for name, bond in now.bonds.items()
            if now.month >= month_number("2020-07")
            and name not in self.ever_ig
            and min(bond.issued, bond.issued_before) >= add_months(now.end, -2)
            and now.early[name].ratings
            and bond.ticker_debt in self.clocks
            and now.month - self.clocks[bond.ticker_debt].start < 54
            and self.may_enter(now, bond, previous)
        }

    def state_outside(self, name, month):
        return "expired" if name in self.expired else "lockout" if self.is_locked_out(name, month) else "ineligible"


def _merged(came, own):
    """The clock of a ticker_debt that bonds moved to, from theirs and from its own if it had one."""
    start = min(clock.start for clock in [*came, own] if clock)
    if any(clock.empty_since is None for clock in came):
        return Clock(start)
    return Clock(start, own.empty_since if own else max(clock.empty_since for clock in came))
