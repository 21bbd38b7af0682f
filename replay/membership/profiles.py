"""Turns a fixed list into a profile: finds its prices and exchange rates, and words its warnings."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from ...engine.bonds.linkers.indexation import ratio_warnings
from ...engine.calendar.business_days import FIRST_MONTH
from ...engine.calendar.local_markets import calendar_of
from ...engine.calendar.months import Month, first_day, month_text
from ...engine.market.index_rating import scale_of
from ...engine.market.ledger import Ledger
from ...engine.market.timetable import Timetable
from ...engine.profile.carried_forward import is_old, old_prices, old_rates
from ...engine.profile.debt_capacity import MEASURES, Scores, doubts, scoring_day
from ...engine.profile.fixed_shares import empty_shares
from ...engine.profile.outcome import Holding, Outcome
from ...engine.profile.score_tilts import unscored
from ...engine.profile.weights import Weighted, Weights, exchange_rates, weigh
from ...engine.returns.days import Close
from ...engine.rulebook.rulebook import Rulebook
from ...engine.rulebook.tables.rules import Rules
from ...events.codes.ratings import letters
from ...events.records.prices import Quote
from ...events.wording import first_few
from ..view import LogView
from .results import Member, Profile

_MOST_NAMED = 3


def rebalance_of(timetable: Timetable, month: Month) -> Month:
    """The rebalance that fixed a profile: the one before it, unless that was called off."""
    return max(timetable.latest(month - 1), FIRST_MONTH)


def close_of(timetable: Timetable, rebalance: Month) -> date:
    return timetable.price_day(rebalance) if timetable.cutoffs(rebalance) else first_day(rebalance)


def fixed_list(outcome: Outcome, rebalance: Month) -> list[Holding]:
    [(_, holdings)] = outcome.fixed_lists(rebalance + 1, rebalance + 1)
    return holdings


def weighted(view: LogView, rulebook: Rulebook, rebalance: Month, close: date, holdings: Sequence[Holding]) -> Weights:
    """The weights that a rebalance sets, on the prices and rates up to its close."""
    if not holdings:
        return Weights([])
    rules = rulebook.rules_at(rebalance)
    quotes = closing_quotes(view, rules, holdings, close)
    spots = view.spots({holding.terms.currency for holding in holdings} | {rules.weights.currency}, close)
    scores = scores_of(view, rules, rebalance, close)
    weights = weigh(holdings, rules, rebalance, quotes, spots, scores, view.inflation.on(close))
    if yearly := rules.weights.debt_capacity_month:
        countries = [each.holding.terms.country for each in weights.members]
        weights = weights._replace(score_doubts=(*doubts(countries, scores, scoring_day(rebalance, yearly, close)),))
    weights = weights._replace(empty_shares=(*empty_shares((each.holding for each in weights.members), rules),))
    return _with_rate_days(view, weights, rules, close)


def closing_quotes(
    view: LogView, rules: Rules, holdings: Collection[Holding], day: date, known: date | None = None
) -> dict[str, Quote]:
    """The last prices by a day or, under `returns.local_holidays`, by the last on which each market was open."""
    if not rules.returns.local_holidays:
        return view.prices.latest([holding.bond for holding in holdings], day, known)
    by_day: dict[date, list[str]] = {}
    for holding in holdings:
        by_day.setdefault(calendar_of(holding.terms.currency).price_day(day), []).append(holding.bond)
    found = (view.prices.latest(bonds, last, known or day) for last, bonds in by_day.items())
    return {bond: quote for quotes in found for bond, quote in quotes.items()}


def scores_of(view: LogView, rules: Rules, rebalance: Month, close: date) -> Scores:
    """The scores of countries that a rebalance weights by."""
    yearly = rules.weights.debt_capacity_month
    return view.country_scores(MEASURES, scoring_day(rebalance, yearly, close)) if yearly else {}


def drifted(view: LogView, rules: Rules, fixed: Weights, opening: Close, closing: Close) -> Weights:
    """The weights that were `fixed` at one close, as they stand at a later one whose rebalance is called off."""
    from ...engine.returns.drift import carried_over
    from ...engine.returns.news import News
    from ...engine.returns.positions import Position

    holdings = [each.holding for each in fixed.members]
    if not holdings:
        return fixed
    ledger = Ledger(view.events_about([holding.bond for holding in holdings]))
    scale = scale_of(rules.rating.method, rules.rating.agencies)
    positions = [
        Position(each, News(each.bond, ledger, scale), [opening, closing], rules, view.inflation) for each in holdings
    ]
    then, now = (rates_on(view, rules, fixed.members, close.priced) for close in (opening, closing))
    moves = {currency: now[currency] / rate for currency, rate in then.items()}

    def latest(bonds: list[str], day: date) -> dict[str, Quote]:
        """A bond that is priced in a member's place has no market of its own here."""
        own = [each for each in holdings if each.bond in bonds] if rules.returns.local_holidays else []
        others = sorted(set(bonds) - {each.bond for each in own})
        return view.prices.latest(others, day) | (closing_quotes(view, rules, own, day) if own else {})

    return _with_rate_days(
        view, carried_over(fixed, positions, rules, latest, moves, view.inflation), rules, closing.priced
    )


def rates_on(view: LogView, rules: Rules, members: Sequence[Weighted], day: date) -> dict[str, float]:
    """The rates of some members' currencies in the index's own."""
    currencies, base = {each.holding.terms.currency for each in members}, rules.weights.currency
    return exchange_rates(currencies, base, view.spots(currencies | {base}, day))[0]


def _with_rate_days(view: LogView, weights: Weights, rules: Rules, close: date) -> Weights:
    currencies = {each.holding.terms.currency for each in weights.members} | {rules.weights.currency}
    used = sorted(currencies - {"USD"}) if len(currencies) > 1 else []
    quotes = filter(None, (view.fx_quote(currency, close) for currency in used))
    return weights._replace(rates_quoted=tuple((quote.currency, quote.effective) for quote in quotes))


def profile_of(
    index: str, month: Month, close: date, weights: Weights, *, projected: bool, beyond_log: bool
) -> Profile:
    text = month_text(month)
    return Profile(
        index=index,
        month=text,
        members=tuple(member_of(text, each) for each in weights.members),
        fixed_on=close,
        projected=projected,
        beyond_log=beyond_log,
        issuer_cap=weights.issuer_cap,
        cap_raised=weights.cap_raised or bool(weights.raised_par_cap or weights.raised_country_cap),
        warnings=tuple(warnings_of(index, month, close, weights)),
    )


def warnings_of(index: str, month: Month, close: date, weights: Weights) -> list[str]:
    """What is amiss with a profile's weights."""
    return [f"{index} {month_text(month)}: {warning}" for warning in _warnings(weights, close)]


def member_of(month: str, each: Weighted) -> Member:
    holding = each.holding
    return Member(
        month, holding.bond, holding.ticker, letters(holding.score), holding.amount, each.price, each.weight,
        month_text(holding.entered), holding.terms.currency, round(each.accrued, 12), each.priced, each.cap,
    )  # fmt: skip


def _warnings(weights: Weights, close: date) -> Iterator[str]:
    unpriced = [each.holding.bond for each in weights.members if each.priced is None]
    if unpriced:
        yield taken_at_par(unpriced, close)
    yield from old_quotes(weights, close)
    if gross := _markets_without_holdings(weights):
        yield f"the log has no central bank's holding for members from {', '.join(gross)}; their whole amounts count"
    if weights.missing_rates:
        yield f"no exchange rate for {', '.join(weights.missing_rates)} by {close}; the weights are blank"
    yield from ratio_warnings(((each.holding.bond, each.ratio_note) for each in weights.members), close)
    if weights.blank and not weights.missing_rates:
        yield "an index ratio is missing; the weights are blank"
    if weights.raised_par_cap:
        yield f"too few issuers for the cap on par; it is raised to {weights.raised_par_cap:,.0f}"
    if weights.cap_raised and weights.issuer_cap:
        yield f"too few issuers for the caps; the issuer cap is raised to {weights.issuer_cap:.2%}"
    if weights.raised_country_cap:
        yield f"too few countries for the cap; the country cap is raised to {weights.raised_country_cap:.2%}"
    yield from weights.score_doubts
    yield from weights.empty_shares
    yield from unscored(each.holding for each in weights.members)


def _markets_without_holdings(weights: Weights) -> list[str]:
    """The countries whose par should be net of the central bank's holdings, where no member has one."""
    found = {(each.holding.terms.country, each.holding.net) for each in weights.members}
    return sorted(country for country, net in found if net is False and (country, True) not in found)


def old_quotes(weights: Weights, close: date) -> Iterator[str]:
    """The warnings for prices and exchange rates that are carried forward from an earlier month."""
    yield from old_prices({each.holding.bond: each.priced for each in weights.members if _missed(each, close)}, close)
    yield from old_rates(dict(weights.rates_quoted), close)


def _missed(member: Weighted, day: date) -> bool:
    """Whether its price is old, and its market has been open since. Some close for over a week."""
    priced, currency = member.priced, member.holding.terms.currency
    return priced is not None and is_old(priced, day) and priced < calendar_of(currency).last_open(day)


def taken_at_par(unpriced: Sequence[str], day: date) -> str:
    """The warning for bonds that have never been priced."""
    return f"no price by {day} for {first_few(unpriced, _MOST_NAMED)}; taken at 100"
