"""What one rebalance of one index can see, and the rules that all indices share."""

from datetime import date, timedelta
from functools import cached_property

from .dates import SCHEDULE, add_months, month_end, month_name, month_number
from .facts import SCORES
from .indices import SETTINGS

RATING_EVENTS = ("rating_changed", "defaulted", "default_cured")
CORPORATE = ("industrial", "utility", "bank", "insurance", "financial")
NEVER = {"convertible", "warrant", "preferred", "structured", "pass_through", "contingent_trigger"}


class Rebalance:
    """The rebalance at the end of `month`. A projection holds every cut-off to the day `held`."""

    def __init__(self, log, name, month, held=None):
        self.log, self.name, self.index, self.month, self.end = log, name, SETTINGS[name], month, month_end(month)
        self.entered = {}  # for each bond in the profile before, the rebalance that began its unbroken run
        self.held = held = held or date.max
        published = {}
        for event in self.of_type("schedule_changed", held):
            if event["month"] == month_name(month + 1):
                published = event
        self.skipped = bool(published.get("skip"))
        cutoffs = _cutoffs(self.index.provider, SCHEDULE[month], published.get("cutoff"))
        self.cutoff, self.rating_cutoff, self.t = (min(day, held) for day in (*cutoffs, SCHEDULE[month]["t"]))

    def of_type(self, kind, public_by):
        events = [*self.log.about(kind, self.name), *self.log.about(kind, self.index.follows)]
        return sorted((event for event in events if event["announced"] <= public_by), key=lambda e: e["order"])

    def settles(self, month):
        return month_end(month) + timedelta(self.index.provider == "bloomberg")

    def _view(self, cutoff, rating_cutoff, unseen=lambda event: False):
        return self.log.bonds(
            [
                event
                for event in self.log.about_bonds
                if (event["effective"] <= self.end or event["type"] == "called")
                and event["announced"] <= (rating_cutoff if event["type"] in RATING_EVENTS else cutoff)
                and not unseen(event)
            ]
        )

    @cached_property
    def bonds(self):
        """The bonds that the selection sees."""
        return self._view(self.cutoff, self.rating_cutoff)

    @cached_property
    def early(self):
        """The same with no extra day for ratings."""
        return self._view(self.cutoff, self.cutoff)

    @cached_property
    def late(self):
        """All that is public by T. Of the exchanges after the cut-off, only an offer for all of a bond counts."""

        def unseen(event):
            whole_offer = event.get("reason") == "offer" and "amount" not in event
            return event["type"] == "exchanged" and event["announced"] > self.cutoff and not whole_offer

        return self._view(max(self.t, self.cutoff), max(self.t, self.rating_cutoff), unseen)

    @cached_property
    def closing(self):
        """All that is public by the month's last close, which at iBoxx is on its last day."""
        day = min(self.end, self.held) if self.index.provider == "iboxx" else self.t
        return self._view(day, day)

    @cached_property
    def decisions(self):
        decided = self.of_type("committee_decided", self.cutoff)
        return {e["bond"]: e["decision"] for e in decided if e["effective"] <= self.end}

    def registrations(self):
        return {each for bond in self.bonds.values() for each in bond.registrations}

    def accrues(self, bond):
        agencies = ("sp", "moodys") if self.index.provider == "ftse" else ("sp", "moodys", "fitch")
        return not (bond.flat or bond.defaulted or any(SCORES.get(bond.ratings.get(a)) == 22 for a in agencies))

    def redeemed(self, bond):
        day = self.late[bond.name].called_for
        return day is not None and day <= self.end

    def retired(self, bond):
        return bond.retired_by(self.end) or self.redeemed(bond)

    def included(self):
        """The bonds that the committee holds, before any redemption announced after the cut-off."""
        bonds = [bond for name, bond in self.bonds.items() if self.decisions.get(name) == "include"]
        return {bond.name for bond in bonds if bond.amount and not bond.retired_by(self.end)}

    def committee_inclusions(self):
        return {name for name in self.included() if not self.redeemed(self.bonds[name])}

    def runs(self, day, months):
        return day is not None and day >= add_months(self.end, months)

    def passes_common_rules(self, bond):
        return (
            bond.sector in CORPORATE
            and not bond.defaulted
            and not bond.retired_by(self.end)
            and NEVER.isdisjoint(bond.features)
            and self.decisions.get(bond.name) != "exclude"
        )

    def in_band(self, score):
        return self.index.best <= (score or 0) <= self.index.worst

    def in_universe(self, bond):
        """The rules of terms and size, at every provider but iBoxx."""
        index, resets = self.index, bond.coupon_type in ("fixed_to_float", "fixed_to_fixed")
        return (
            bond.currency in index.minimums
            and bond.market in index.markets
            and bond.coupon_type in index.coupon_types
            and (index.takes_tax_advantaged or "tax_advantaged" not in bond.features)
            and (not index.countries or self.month + 1 >= month_number(index.countries.get(bond.country, "9999-01")))
            and self.passes_common_rules(bond)
            and not bond.twin
            and (bond.maturity is None or self.runs(bond.maturity, 12))
            and (self.runs(bond.reset_date, 12) if resets else "perpetual" not in bond.features)
            and self.amount_with_twins(bond) >= index.minimums[bond.currency]
        )

    def amounts(self, names):
        return {name: self.amount_with_twins(self.bonds[name]) for name in names}

    def amount_with_twins(self, bond):
        twins = [line for line in self.bonds.values() if line.twin == bond.name and not line.retired_by(self.end)]
        if self.index.provider != "ftse":  # whose amounts are those of the fixing date
            twins = [line for line in twins if not self.redeemed(line)]
        return bond.amount + sum(line.amount for line in twins) if bond.has_amount else 0


def _cutoffs(provider, days, published):
    """The general cut-off, and the one for ratings and defaults."""
    if provider != "iboxx":
        day = published or days[{"ftse": "ftse_fixing", "bloomberg": "t", "ice": "t_minus_3"}[provider]]
        return day, day
    if published is None:
        return days["t_minus_3"], days["t_minus_2"]
    # The model has no holidays: the next business day is taken to be the next weekday.
    return published, published + timedelta({4: 3, 5: 2}.get(published.weekday(), 1))
