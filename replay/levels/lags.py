"""Reads the end of the month before, which a month of lagged returns begins with."""

from collections.abc import Sequence
from datetime import date

from ...engine.calendar.months import Month
from ...engine.profile.weights import Weighted, value_of
from ...engine.returns.days import closes
from ...engine.returns.lags import Lag, lag_of
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.profiles import closing_quotes


def lag(replay: IndexReplay, month: Month, members: Sequence[Weighted]) -> Lag | None:
    """None unless the rulebook lags some currencies."""
    rules = replay.rulebook.rules_at(month - 1)
    if (home := rules.returns.lagged_outside) is None:
        return None
    earlier = [each for each in members_before(replay, month) if each.holding.terms.currency != home]
    holdings, days = [each.holding for each in earlier], closes(month - 1, rules)[-2:]
    valued = []
    for close in days:
        quotes = closing_quotes(replay.view, rules, holdings, close.priced, known=date.max)
        values = (value_of(holding, quotes.get(holding.bond), rules, close.settle) for holding in holdings)
        valued.append([value._replace(share=each.share) for value, each in zip(values, earlier, strict=True)])
    return lag_of(members, valued[0], valued[1], home, days[-1].settle)


def members_before(replay: IndexReplay, month: Month) -> list[Weighted]:
    """The members of the profile before a month's."""
    return next(replay.weights(month - 1, month - 1))[2].members if month > FIRST_PROFILE else []
