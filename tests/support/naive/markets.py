"""The government indices and their markets' machines. No bond has a coupon, or is redeemed early."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import inf

import QuantLib

from .dates import SCHEDULE, add_months, month_end, month_name, month_number, month_of
from .facts import SCORES
from .weights import capped, shares

CURRENCY = {"US": "USD", "PL": "PLN", "ZA": "ZAR", "TH": "THB", "SE": "SEK", "CZ": "CZK", "HU": "HUF"}
CURRENCY |= dict.fromkeys(("PT", "IE", "GR", "DE"), "EUR")
NOMINAL_MINIMUM = {"USD": 5e9, "EUR": 2.5e9, "PLN": 5e9, "ZAR": 10e9, "THB": 25e9, "SEK": 25e9, "CZK": 15e9}
NOMINAL_MINIMUM |= {"HUF": 200e9}
LINKED_MINIMUM = {"US": 5e9, "DE": 2.5e9, "SE": 10e9, "ZA": 0.5e9, "PL": 5e9}
NOTICE, LOCKOUT = 7, 6


@dataclass(frozen=True)
class Index:
    """`exit_needs` says whether all of the agencies, or any, must rate a market worse than `worst`."""

    listed: tuple
    sizes: dict
    entry: str
    worst: str
    exit_needs: object
    accessibility: int
    decided_as: str
    linked: bool = False
    holds: tuple = tuple(CURRENCY)
    country_cap: float = 1
    currency: str = "USD"


WGBI = Index(
    ("US", "PT", "IE", "DE", "PL", "SE"), {"USD": 50e9, "EUR": 40e9, "JPY": 5e12}, "A-", "BBB-", all, 2, "ftse-wgbi"
)
EMGBI = Index(("PL", "ZA", "TH", "HU"), {"USD": 10e9}, "C", "C", any, 1, "ftse-emgbi")
INDICES = {
    "ftse-wgbi": WGBI,
    "ftse-egbi": replace(WGBI, holds=("PT", "IE", "GR", "DE"), currency="EUR"),
    "ftse-worldilsi": Index(("US", "DE", "SE"), {"USD": 10e9}, "A-", "BBB-", any, 2, "ftse-worldilsi", linked=True),
    "ftse-emgbi-capped": replace(EMGBI, country_cap=0.1),
}


@dataclass
class Market:
    """Months are rebalances. `enters` and `leaves` come of a review, and `admitted` is a decision that waits."""

    active: bool = False
    is_new: bool = True
    enters: int | None = None
    leaves: int | None = None
    admitted: dict | None = None
    left: int = 0
    phase_in: tuple = (0, 1)
    decided: set = field(default_factory=set)


class Seen:
    """What is public by one day and takes effect by the end of a month."""

    def __init__(self, log, month, day):
        self.log, self.day, self.end = log, day, month_end(month)
        self.events = [e for e in log.events if e["announced"] <= day and e["effective"] <= self.end]

    def latest(self, kind, **fields):
        matching = (e for e in reversed(self.events) if e["type"] == kind)
        return next((e for e in matching if all(e.get(name) == value for name, value in fields.items())), None)

    def eligible(self, country, linked):
        """The par that counts, by bond."""
        found = {}
        for issue in (e for e in self.events if e["type"] == "issued" and e["country"] == country):
            amount = (self.latest("amount_changed", bond=issue["bond"]) or issue)["amount"]
            if country == "US":
                amount -= (self.latest("central_bank_held", bond=issue["bond"]) or {"amount": 0})["amount"]
            if (
                issue["currency"] == CURRENCY[country]
                and (issue.get("coupon_type") == "inflation_linked") == linked
                and issue["maturity"] >= add_months(self.end, 12)
                and amount >= (LINKED_MINIMUM.get(country, inf) if linked else NOMINAL_MINIMUM[CURRENCY[country]])
            ):
                found[issue["bond"]] = amount
        return found

    def scores(self, country):
        """S&P's and Moody's local-currency ratings, of those that give one."""
        own = [e for e in self.events if e["type"] == "rating_changed" and e["country"] == country]
        latest = {e["agency"]: e["rating"] for e in own if e.get("scope") != "foreign"}
        return [SCORES[latest[agency]] for agency in ("sp", "moodys") if latest.get(agency) in SCORES]

    def accessibility(self, country, linked):
        own = [e for e in self.events if e["type"] == "market_classified" and e["country"] == country]
        return next((e["accessibility"] for e in reversed(own) if e.get("linked", False) == linked), None)

    def spot(self, currency):
        return 1 if currency == "USD" else (self.log.quote("fx_quoted", currency, self.day) or {}).get("spot")

    def size_shares(self, country, par, index):
        """The market's size as a multiple of each threshold that has an exchange rate."""
        own, spot = CURRENCY[country], self.spot
        if not par:
            return [0]
        rates = {c: 1 if c == own else spot(own) and spot(c) and spot(own) / spot(c) for c in index.sizes}
        return [par * rates[currency] / size for currency, size in index.sizes.items() if rates[currency]]


def profiles(log, name, through, held=None):
    """Each profile's weights by bond, up to `through`. With `held`, the last is the projection on that day."""
    return {month_name(month + 1): weights for month, weights in _rebalances(log, INDICES[name], through, held)}


def _rebalances(log, index, through, held):
    markets = defaultdict(Market)
    first = min((month_of(event["effective"]) for event in log.events), default=month_number(through))
    for month in range(first, month_number(through)):
        days = SCHEDULE[month]["ftse_fixing"], _business_day_before(SCHEDULE[month]["t"]), SCHEDULE[month]["t"]
        fixing, late, close = (Seen(log, month, min(day, held or day)) for day in days)
        pars = {}
        for country in CURRENCY:
            market, bonds = markets[country], fixing.eligible(country, index.linked)
            _move(market, country, index, month, sum(bonds.values()), fixing, late)
            if market.active and country in index.holds:
                start, months = market.phase_in
                pars |= {(country, bond): par * min((month - start + 1) / months, 1) for bond, par in bonds.items()}
        yield month, _weights(pars, index, close)


def _move(market, country, index, month, par, fixing, late):
    def is_downgraded(seen):
        scores = seen.scores(country)
        return bool(scores) and index.exit_needs(score > SCORES[index.worst] for score in scores)

    level = fixing.accessibility(country, index.linked)
    accessible = country in index.listed if level is None else level >= index.accessibility
    if month % 12 + 1 in (3, 9):
        _review(market, country, index, month, par, fixing, accessible)
    removed = _take_decisions(market, country, index, month, fixing)
    if removed or market.leaves == month or is_downgraded(fixing) or is_downgraded(late):
        market.left = month if market.active else market.left
        market.is_new &= not removed
        market.active, market.enters, market.leaves, market.admitted = False, None, None, None
    elif not market.active and month - market.left >= LOCKOUT:
        needs_no_review = market.admitted or (country in index.listed and market.is_new)
        if (market.enters or month + 1) <= month or (needs_no_review and par and accessible):
            market.phase_in = month, (market.admitted or {}).get("phase_in_months", 1)
            market.active, market.is_new, market.enters = True, False, None
    if market.active:
        market.admitted = None


def _take_decisions(market, country, index, month, seen):
    """Whether one removes the market now. Once an admission is known, no review brings the market in sooner."""
    removed = False
    for decision in (e for e in seen.events if e["type"] == "market_decided" and e["index"] == index.decided_as):
        if decision["country"] == country and decision["order"] not in market.decided:
            admits = decision["decision"] == "admit"
            if admits and not market.active:
                market.enters, market.is_new = None, False
            if month_number(decision["month"]) <= month + 1:
                market.decided.add(decision["order"])
                market.admitted, removed = decision if admits else None, not admits
    return removed


def _review(market, country, index, month, par, seen, accessible):
    sizes, scores = seen.size_shares(country, par, index), seen.scores(country)
    if market.active:
        if market.leaves is None and (not accessible or (sizes and all(size < 0.5 for size in sizes))):
            market.leaves = month + NOTICE
    elif not (market.enters or market.admitted or (country in index.listed and market.is_new)):
        is_large = par and all(size >= 1 for size in sizes)
        if accessible and is_large and len(scores) == 2 and max(scores) <= SCORES[index.entry]:
            market.enters = month + NOTICE


def _weights(pars, index, close):
    spots = {c: 1 if CURRENCY[c] == index.currency else close.spot(CURRENCY[c]) for c, _ in pars}
    if index.linked or not pars or None in spots.values():
        return dict.fromkeys(bond for _, bond in pars)
    bids = {bond: (close.log.quote("priced", bond, close.day) or {"bid": 100})["bid"] for _, bond in pars}
    values = {bond: par * spots[country] * bids[bond] for (country, bond), par in pars.items()}
    if index.country_cap == 1:
        return shares(values)
    countries = [[bond for own, bond in pars if own == country] for country in spots]
    return capped(values, countries, index.country_cap, dict.fromkeys(values, 1))


def _business_day_before(day):
    calendar = QuantLib.UnitedStates(QuantLib.UnitedStates.GovernmentBond)
    return calendar.advance(QuantLib.Date.from_date(day), -1, QuantLib.Days).to_date()
