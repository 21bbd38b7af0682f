"""Puts the differences in an index of quoted rates down to late quotes."""

from collections.abc import Iterable
from datetime import date

from ...engine.calendar.months import Month
from ...engine.profile.ladder import Placement
from ...engine.returns.days import closes
from ..membership.ladder_replay import LadderReplay
from .revisions import Causes, LateRecords


class LadderCauses:
    """One month of a ladder, as it was known `then` and as it is known today."""

    #: Each rate is traced by itself.
    coarse = False

    def __init__(self, then: LadderReplay, today: LadderReplay, late: LateRecords, month: Month) -> None:
        self._today, self._late, self._month = today, late, month
        self._pairs = list(zip(then.ladder.held(month), today.ladder.held(month), strict=True))

    def of_membership(self, bond: str) -> Causes:
        """A member is named by its rate, so another rate makes another member."""
        return self._of_rates(pair for pair in self._pairs if bond in map(self._today.ladder.name, pair))

    def of_columns(self, bond: str, columns: Iterable[str]) -> Causes:
        return self.of_membership(bond)

    def of_return(self, currency: str, hedged: bool, day: date) -> Causes:
        """Why the return in a currency differs, for the month to a day."""
        rules, own = self._today.rulebook.rules_at(self._month - 1), self._today.ladder.currency
        opening = closes(self._month - 1, rules)[-1].priced
        closing = next(each.priced for each in closes(self._month, rules) if each.day == day)
        causes = self._of_rates(self._pairs)
        for name in {own, currency} if currency not in (own, "local") else ():
            for priced in (opening, closing):
                quotes = [view.fx_quote(name, priced) for view in (self._late.then, self._late.now)]
                if len({each and (each.spot, hedged and priced == opening and each.forward) for each in quotes}) > 1:
                    causes |= self._late.of_quotes(quotes)
        return causes

    def _of_rates(self, pairs: Iterable[tuple[Placement, Placement]]) -> Causes:
        name = self._today.ladder.name
        return self._late.of_quotes(each.quote for old, new in pairs if name(old) != name(new) for each in (old, new))
