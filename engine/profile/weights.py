"""A fixed list's market values, raw weights and capped weights."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import compress
from math import fsum, nan
from typing import Literal, NamedTuple

from ...events.records.prices import Quote
from ..bonds.accrual import accrued, coupons
from ..bonds.linkers.indexation import is_indexed
from ..bonds.linkers.releases import NOTHING_PUBLISHED, Published
from ..calendar.months import Month, month_end
from ..market.index_rating import is_investment_grade
from ..rulebook.corrections import Correction
from ..rulebook.tables.rules import Rules
from ..rulebook.tables.weights import MonthTable, WeightRules
from .caps import capped
from .debt_capacity import Scores, by_capacity
from .fixed_shares import in_fixed_shares
from .indexed import multiples
from .outcome import Holding
from .rulebook_caps import under_caps
from .score_tilts import tilted

#: Weights are rounded to this many decimals before anyone sees or digests them.
WEIGHT_DECIMALS = 12
PAR = Decimal(100)
#: Fewer bonds than this are valued sooner one by one.
_WORTH_ARRAYS = 100

Cap = Literal["bond", "issuer", "country"]


class Weighted(NamedTuple):
    """A member with its price and accrued, in percent of par. `priced` is None if it is taken at par.

    `share` is the multiple of its amount that counts, which a cap on par moves from 1. `adjustment` is what its
    interest is worth beyond `accrued`: more by a coupon that is ex-dividend and due, less if paid in kind below par.
    `ratio` turns a linker's real figures into money. `ratio_note` says why it is None, or that it is an estimate.
    """

    holding: Holding
    price: Decimal
    priced: date | None
    accrued: float
    weight: float | None = None
    cap: Cap | None = None
    share: float = 1.0
    adjustment: float = 0.0
    ratio: float | None = 1.0
    ratio_note: str | None = None

    @property
    def quoted_dirty(self) -> float:
        """Price and interest, in the terms that the price is quoted in."""
        return max(float(self.price) + self.accrued + self.adjustment, 0.0)

    @property
    def dirty(self) -> float:
        """What 100 of par is worth to the index, interest and inflation included."""
        return nan if self.ratio is None else self.quoted_dirty * self.ratio


class Weights(NamedTuple):
    """A profile's members. With any `missing_rates`, which are currencies, or ratios, every weight is None.

    `raised_par_cap` is the cap on par that was applied, if the rulebook's could not hold the total, and so is
    `raised_country_cap`.
    """

    members: list[Weighted]
    issuer_cap: float | None = None
    cap_raised: bool = False
    missing_rates: tuple[str, ...] = ()
    raised_par_cap: float | None = None
    #: The day of each exchange rate that was used, by currency.
    rates_quoted: tuple[tuple[str, date], ...] = ()
    raised_country_cap: float | None = None
    #: What is amiss with the scores, in words.
    score_doubts: tuple[str, ...] = ()
    #: The fixed shares that have no member, in words.
    empty_shares: tuple[str, ...] = ()

    @property
    def blank(self) -> bool:
        """Whether the weights are None."""
        return any(each.weight is None for each in self.members[:1])


class _ParCap(NamedTuple):
    """By ticker, the multiple of its par that counts, where that is not 1; and the tickers at the cap."""

    shares: Mapping[str, float]
    full: Collection[str] = ()
    raised_to: float | None = None


def weigh(
    fixed_list: Sequence[Holding],
    rules: Rules,
    month: Month,
    quotes: Mapping[str, Quote],
    spots: Mapping[str, Decimal],
    scores: Scores | None = None,
    published: Published = NOTHING_PUBLISHED,
) -> Weights:
    """The weights set at the rebalance of `month`. `spots` are US dollars for one unit of each other currency."""
    settings = rules.weights
    if rules.schedule.late_removals != "after_weights":
        fixed_list = [holding for holding in fixed_list if not holding.removed_late]
    settle = settlement(month, settings)
    valued = [indexed(each, rules, settle, published) for each in _values_of(fixed_list, quotes, rules, settle)]
    rates, missing = exchange_rates({holding.terms.currency for holding in fixed_list}, settings.currency, spots)
    if missing or not valued or any(each.ratio is None for each in valued):
        return Weights([each for each in valued if not each.holding.removed_late], missing_rates=missing)

    values = [each.dirty * float(each.holding.amount) * rates[each.holding.terms.currency] for each in valued]
    if not any(values):  # Every price is 0, so only the amounts can tell the bonds apart.
        values = [float(holding.amount) * rates[holding.terms.currency] for holding in fixed_list]
    shares, at_par_cap, raised_par_cap = _par_cap(fixed_list, rates, rules)
    counted = [shares.get(holding.ticker, 1.0) for holding in fixed_list]
    if cut := _country_par_cap(fixed_list, counted, rates, settings):
        counted = [share * cut.get(each.terms.country, 1.0) for share, each in zip(counted, fixed_list, strict=True)]
    values = [value * share for value, share in zip(values, counted, strict=True)]
    raw = _raw_weights(fixed_list, values, settings, month)
    if settings.debt_capacity_month:
        raw = by_capacity([holding.terms.country for holding in fixed_list], raw, scores or {})
    if settings.score_tilts:
        raw = tilted(fixed_list, raw)
    result, by_country = under_caps(fixed_list, in_fixed_shares(fixed_list, raw, rules), values, settings)
    kept = [n for n, holding in enumerate(fixed_list) if not holding.removed_late]
    total = fsum(result.weights[n] for n in kept) if len(kept) < len(valued) else 1.0
    members = []
    for n in kept:
        weight = result.weights[n] / total if total else 1 / len(kept)
        ticker = fixed_list[n].ticker
        full = ticker in result.issuers_at_cap or ticker in at_par_cap
        cap: Cap | None = "bond" if n in result.bonds_at_cap else "issuer" if full else None
        country = fixed_list[n].terms.country
        if not cap and (country in cut or (by_country and country in by_country.issuers_at_cap)):
            cap = "country"
        holding, price, priced, interest, _, _, _, adjustment, ratio, note = valued[n]
        weight, share = round(weight, WEIGHT_DECIMALS), counted[n]
        members.append(Weighted(holding, price, priced, interest, weight, cap, share, adjustment, ratio, note))
    raised = by_country.issuer_cap if by_country and by_country.raised else None
    return Weights(members, result.issuer_cap, result.raised, (), raised_par_cap, raised_country_cap=raised)


def settlement(month: Month, rules: WeightRules) -> date:
    """The day on which a month's rebalance settles."""
    return month_end(month) + timedelta(days=rules.settlement == "next_day")


def clean_price(quote: Quote, rules: WeightRules) -> Decimal:
    """The side of a quote that an index uses."""
    return (quote.bid + quote.ask) / 2 if rules.price == "mid" and quote.ask is not None else quote.bid


def value_of(holding: Holding, quote: Quote | None, rules: Rules, settle: date) -> Weighted:
    """A member with its price and interest, and no weight yet."""
    terms = holding.terms
    price, priced = (clean_price(quote, rules.weights), quote.day) if quote else (PAR, None)
    if not holding.accrues:
        return Weighted(holding, price, priced, 0.0)
    interest, adjustment = accrued(terms, holding.issued, settle, holding.steps), 0.0
    if terms.ex_dividend_days and rules.corrected(Correction.EX_DIVIDEND_WEIGHT):
        bought = settlement(holding.entered - 1, rules.weights)
        adjustment = coupons(terms, holding.issued, holding.steps).detached(bought, settle)
    if terms.coupon_type == "pik" and rules.corrected(Correction.PAID_IN_KIND):
        adjustment = (interest + adjustment) * float(price / PAR) - interest
    return Weighted(holding, price, priced, interest, adjustment=adjustment)


def indexed(member: Weighted, rules: Rules, settle: date, published: Published) -> Weighted:
    """A member with its index ratio, if it is a linker."""
    if not (is_indexed(member.holding.terms) and rules.corrected(Correction.INDEX_RATIO)):
        return member
    ratio, interest, note, _ = multiples(member.holding, settle, published)
    accrued, adjustment = member.accrued * interest, member.adjustment * interest
    return member._replace(accrued=accrued, adjustment=adjustment, ratio=ratio, ratio_note=note)


def _values_of(holdings: Sequence[Holding], quotes: Mapping[str, Quote], rules: Rules, settle: date) -> list[Weighted]:
    """As `value_of` for each."""
    known = _plain_accrued(holdings, settle) if len(holdings) >= _WORTH_ARRAYS else {}
    valued, settings = [], rules.weights
    for n, holding in enumerate(holdings):
        if (quote := quotes.get(holding.bond)) and n in known:
            valued.append(Weighted(holding, clean_price(quote, settings), quote.day, known[n]))
        else:
            valued.append(value_of(holding, quote, rules, settle))
    return valued


def _plain_accrued(holdings: Sequence[Holding], settle: date) -> dict[int, float]:
    """The accrued interest of the bonds that pay plainly, by place."""
    from ..bonds.plain_coupons import PlainCoupons, pays_plainly

    places = [n for n, each in enumerate(holdings) if each.accrues and pays_plainly(each.terms)]
    bonds = [holdings[n] for n in places]
    plain = PlainCoupons([b.terms for b in bonds], [b.issued for b in bonds], [b.steps for b in bonds], [settle])
    return dict(compress(zip(places, plain.accrued()[:, 0].tolist(), strict=True), plain.covered.tolist()))


def _par_cap(holdings: Sequence[Holding], rates: Mapping[str, float], rules: Rules) -> _ParCap:
    """The par that is over the cap goes to the other tickers in proportion, until none is over."""
    if rules.weights.issuer_par_cap is None:
        return _ParCap({})
    cap = float(rules.weights.issuer_par_cap)
    amounts: dict[str, list[float]] = defaultdict(list)
    for holding in holdings:
        amounts[holding.ticker].append(float(holding.amount) * rates[holding.terms.currency])
    pars = {ticker: par for ticker, each in amounts.items() if (par := fsum(each))}
    over = {ticker: cap / par for ticker, par in pars.items() if par > cap}
    if not (over and rules.corrected(Correction.PAR_CAP)):
        return _ParCap(over, over)
    total = fsum(pars.values())
    result = capped([*pars.values()], [*pars], None, cap / total)
    shares = {ticker: part * total / pars[ticker] for ticker, part in zip(pars, result.weights, strict=True)}
    return _ParCap(shares, result.issuers_at_cap, total / len(pars) if result.raised else None)


def _country_par_cap(
    holdings: Sequence[Holding], shares: Sequence[float], rates: Mapping[str, float], rules: WeightRules
) -> dict[str, float]:
    """For each country that is over the cap, the share of its par that counts."""
    if rules.country_par_cap is None:
        return {}
    cap, amounts = float(rules.country_par_cap), defaultdict[str, list[float]](list)
    for holding, share in zip(holdings, shares, strict=True):
        amounts[holding.terms.country].append(float(holding.amount) * share * rates[holding.terms.currency])
    return {country: cap / par for country, each in amounts.items() if (par := fsum(each)) > cap}


def exchange_rates(
    currencies: set[str], base: str, spots: Mapping[str, Decimal]
) -> tuple[dict[str, float], tuple[str, ...]]:
    """Each currency's rate in the base currency, or else the currencies that have no quote."""
    dollars = {**spots, "USD": Decimal(1)}
    foreign = currencies - {base}
    missing = tuple(sorted((foreign | {base}) - dollars.keys())) if foreign else ()
    if missing:
        return {}, missing
    return {base: 1.0} | {currency: float(dollars[currency]) / float(dollars[base]) for currency in foreign}, ()


def _raw_weights(holdings: Sequence[Holding], values: list[float], rules: WeightRules, month: Month) -> list[float]:
    raw = values
    if rules.time_scores:
        raw = [_on_the_line(rules.time_scores, month + 2 - holding.entered) for holding in holdings]
        if rules.pool_scores:
            raw = _pooled(holdings, raw, values)
    if rules.tilts:
        raw = [weight * _tilt(rules.tilts, holding, month) for weight, holding in zip(raw, holdings, strict=True)]
    return raw


def _on_the_line(points: MonthTable, nth: int) -> float:
    after = bisect_right(points, nth, key=lambda point: point[0])
    if after in (0, len(points)):
        return points[0 if after == 0 else -1][1]
    (start, first), (end, last) = points[after - 1], points[after]
    return first + (last - first) * (nth - start) / (end - start)


def _tilt(steps: MonthTable, holding: Holding, month: Month) -> float:
    """A committee inclusion that never fell, or is investment grade again, is not tilted."""
    if holding.fell is None or is_investment_grade(holding.score):
        return 1.0
    return steps[max(bisect_right(steps, month - holding.fell, key=lambda step: step[0]) - 1, 0)][1]


def _pooled(holdings: Sequence[Holding], scores: list[float], values: list[float]) -> list[float]:
    places: dict[str, list[int]] = defaultdict(list)
    for n, holding in enumerate(holdings):
        places[holding.ticker].append(n)
    shared = list(scores)
    for bonds in places.values():
        pool, value = fsum(scores[n] for n in bonds), fsum(values[n] for n in bonds)
        for n in bonds if value else ():
            shared[n] = pool * values[n] / value
    return shared
