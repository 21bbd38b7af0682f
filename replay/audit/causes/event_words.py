"""What a record is called: by itself, and among others of its type."""

from collections import Counter
from collections.abc import Iterable

from ....events import models as m
from ....events.codes.ratings import agency_name
from ....events.records.countries import rated_subject

#: One and several of each type. Any other is called by its type.
_NOUNS = {
    m.RatingChanged.type: ("rating", "ratings"),
    m.Priced.type: ("price", "prices"),
    m.FxQuoted.type: ("exchange rate", "exchange rates"),
    m.RateQuoted.type: ("deposit rate", "deposit rates"),
    m.Auctioned.type: ("auction", "auctions"),
    m.Issued.type: ("issue", "issues"),
    m.TermsChanged.type: ("change of terms", "changes of terms"),
    m.CouponChanged.type: ("change of coupon", "changes of coupon"),
    m.AmountChanged.type: ("change of amount", "changes of amount"),
    m.Called.type: ("redemption", "redemptions"),
    m.Funged.type: ("funge", "funges"),
    m.Exchanged.type: ("exchange", "exchanges"),
    m.TickerChanged.type: ("change of ticker", "changes of ticker"),
    m.TickerAliased.type: ("ticker alias", "ticker aliases"),
    m.Defaulted.type: ("default", "defaults"),
    m.DefaultCured.type: ("cured default", "cured defaults"),
    m.TradedFlat.type: ("missed coupon", "missed coupons"),
    m.AccrualResumed.type: ("return to accrual", "returns to accrual"),
    m.CommitteeDecided.type: ("committee decision", "committee decisions"),
    m.ScheduleChanged.type: ("change of schedule", "changes of schedule"),
    m.CentralBankHeld.type: ("central bank's holding", "central banks' holdings"),
    m.MarketClassified.type: ("market classification", "market classifications"),
    m.MarketDecided.type: ("decision on a market", "decisions on markets"),
    m.InflationPublished.type: ("inflation figure", "inflation figures"),
    m.CurveQuoted.type: ("curve rate", "curve rates"),
    m.Scored.type: ("score", "scores"),
    m.PoolIssued.type: ("issue", "issues of pools"),
    m.PoolFactored.type: ("factor", "factors"),
    m.Retracted.type: ("retraction", "retractions"),
}
_MOST_TYPES = 3


def counted(types: Iterable[str]) -> str:
    """As in "4,038 ratings and 1 default", the commonest first."""
    counts = sorted(Counter(types).items(), key=lambda each: (-each[1], each[0]))
    named = counts if len(counts) <= _MOST_TYPES + 1 else counts[:_MOST_TYPES]
    parts = [f"{count:,} {_noun(kind, count)}" for kind, count in named]
    if rest := sum(count for _, count in counts[len(named) :]):
        parts.append(f"{rest:,} other records")
    return listed(parts)


def listed(parts: list[str]) -> str:
    """As in "A, B and C"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def stated(event: m.Event) -> str:
    """What an event says and from when, as in "S&P's BB+ for HARBOR-28, effective 2020-05-14"."""
    match event:
        case m.Priced():
            ask = "" if event.ask is None else f" and an ask of {event.ask:f}"
            return f"a bid of {event.bid:f}{ask} for {event.bond} on {event.effective}"
        case m.FxQuoted():
            return f"a rate of {event.spot:f} US dollars to the {event.currency} on {event.effective}"
        case m.RateQuoted():
            return f"a {event.currency} deposit rate of {event.rate:f}% on {event.effective}"
        case m.Scored():
            return f"a {event.measure} of {event.value:f} for {event.country or event.ticker} on {event.effective}"
        case m.InflationPublished():
            return f"a {event.series} of {event.level:f} for {event.month}, released on {event.effective}"
        case m.PoolFactored():
            return f"a factor of {event.factor:f} for {event.bond}, effective {event.effective}"
        case m.TickerAliased():
            return f"{event.alias} as another name of {event.ticker}"
        case m.ScheduleChanged():
            change = "no rebalance" if event.skip else f"a cut-off of {event.cutoff}"
            return f"{change} for {event.index} {event.month}"
        case m.Retracted():
            return f"the retraction of {event.target}"
    return f"{_of_government(event) or _change(event)}, effective {event.effective}"


def _of_government(event: m.Event) -> str | None:
    match event:
        case m.CentralBankHeld():
            return f"a central bank's holding of {event.amount:,f} in {event.bond}"
        case m.MarketClassified():
            level = "" if event.accessibility is None else f"accessibility level {event.accessibility}"
            kind = {None: "", True: "emerging", False: "developed"}[event.emerging]
            income = f"{event.income.replace('_', ' ')} income" if event.income else ""
            market = f"{event.country}'s {'inflation-linked ' * event.linked}market"
            return f"the classification of {market} as {listed(list(filter(None, [level, kind, income])))}"
        case m.MarketDecided():
            return f"the decision of {event.index} to {event.decision} {event.country} from {event.month}"
        case m.InflationPublished():
            return f"a level of {event.level:f} for {event.series} in {event.month}"
        case m.CurveQuoted():
            return f"a {event.currency} {event.curve} rate of {event.rate:f}% for {event.months:f} months"
        case m.Scored():
            return f"a {event.measure} of {event.value:f} for {event.ticker or event.country}"
    return None


def _change(event: m.Event) -> str:
    subject = getattr(event, "bond", None) or getattr(event, "ticker", None)
    match event:
        case m.RatingChanged():
            agency = agency_name(event.agency).removesuffix("'s")
            return f"{agency}'s {event.rating} for {rated_subject(event)}"
        case m.AmountChanged():
            return f"an amount of {event.amount:,f} for {subject}"
        case m.CouponChanged():
            return f"a coupon of {event.coupon:f}% for {subject}"
        case m.Issued() | m.PoolIssued() | m.Called() | m.Defaulted():
            return f"the {_noun(event.type, 1)} of {subject}"
        case m.Funged():
            return f"the funge of {subject} into {event.parent}"
        case m.Exchanged():
            return f"the exchange of {subject} for {event.new_bond}"
        case m.TickerChanged():
            return f"the move of {subject} to the ticker {event.new_ticker}"
        case m.CommitteeDecided():
            return f"the committee's decision to {event.decision} {subject}"
    return f"the {_noun(event.type, 1)}" + (f" for {subject}" if subject else "")


def _noun(kind: str, count: int) -> str:
    return _NOUNS.get(kind, (f"{kind} record", f"{kind} records"))[count != 1]
