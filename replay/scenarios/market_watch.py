"""The members that may leave with their market: it is under notice, or one downgrade from its exit."""

from collections.abc import Iterator
from datetime import date

from ...engine.calendar import business_days
from ...engine.calendar.months import Month, month_of, month_text
from ...engine.rebalance.markets.criteria import Ratings, rating_exit
from ...engine.rebalance.markets.step import Standing
from ...engine.rulebook.tables.markets import MarketRules
from ...events.codes.ratings import AGENCY_NAMES
from ...events.models import RatingChanged
from ..membership.index_replay import IndexReplay
from ..membership.markets import standings
from ..membership.results import Member
from .downgrades import NOTCH_BELOW
from .rows import WatchedBond


def market_exits(replay: IndexReplay, day: date, members: tuple[Member, ...]) -> Iterator[WatchedBond]:
    """A notice is listed however far off its end is."""
    run = replay.watching(day, [])
    _, projected = standings(run, day)
    ways = {country: list(_ways_out(replay, day, country, each)) for country, each in projected.items()}
    for member in members:
        market = run.state.market_of.get(member.bond)
        for profile, agencies, reason in ways[market.country] if market else ():
            yield WatchedBond(
                month_text(profile), member.bond, member.ticker, "exit", member.rating, None, agencies,
                member.currency, member.amount, member.weight, reason,
            )  # fmt: skip


def _ways_out(
    replay: IndexReplay, day: date, country: str, market: Standing
) -> Iterator[tuple[Month, tuple[str, ...], str]]:
    """Each with the first profile without the market, the agencies whose cut it takes, and the reason."""
    if not market.admits:
        yield month_of(day) + 1, (), f"market {country}: {market.reason.text}"
        return
    if market.notice:
        yield market.notice.due + 1, (), f"market {country} is under notice: {market.notice.cause.text}"
    rebalance = _next_to_see(replay, day)
    if cuts := dict(_cuts(market.ratings, replay.rulebook.rules_at(rebalance).markets, day)):
        yield rebalance + 1, tuple(cuts), f"market {country} leaves on a cut by {' or '.join(cuts.values())}"


def _cuts(ratings: Ratings, rules: MarketRules, day: date) -> Iterator[tuple[str, str]]:
    for agency, rating in ratings.items():
        if lower := NOTCH_BELOW.get(rating.rating):
            cut = RatingChanged(
                effective=day,
                country=rating.country,
                bond=rating.bond,
                ticker=rating.ticker,
                agency=agency,
                rating=lower,
            )
            if rating_exit({**ratings, agency: cut}, rules):
                yield agency, f"{AGENCY_NAMES.get(agency, agency)} {rating.rating} to {lower}"


def _next_to_see(replay: IndexReplay, day: date) -> Month:
    """The first rebalance at which a downgrade on a day would take a market out."""
    month = month_of(day)
    in_time = day <= business_days.shift(business_days.last_business_day(month), -1)
    return replay.timetable.after(month - 1 if in_time else month)
