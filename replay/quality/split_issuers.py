"""Tickers that seem to be one issuer: they share an issuer's name, or the issuer's part of a CUSIP."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from ...engine.market.facts import Facts
from ...events.codes.identifiers import cusip_in, is_cusip
from ...events.models import Event, RatingChanged, TickerChanged
from ...events.wording import first_few
from .matching import name_words

_ISSUER_DIGITS = 6


def split_issuers(live: Iterable[Facts], events: Iterable[Event], day: date) -> dict[str, str]:
    """For each such ticker, the others and the evidence. A ticker counts if it has a live bond, or ratings."""
    sharing: dict[str, set[str]] = defaultdict(set)
    names = {(ticker, ticker) for ticker in _rated_tickers(events, day)}
    for facts in live:
        names.update((name, facts.ticker) for name in (facts.ticker, facts.terms.issuer) if name)
        if cusip := _cusip(facts):
            sharing[f"CUSIP prefix {cusip[:_ISSUER_DIGITS]}"].add(facts.ticker)
    for name, ticker in names:
        if words := name_words(name):
            sharing[f"name {' '.join(words).upper()}"].add(ticker)

    evidence: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for shared, tickers in sorted(sharing.items()):
        for ticker in tickers:
            for other in tickers - {ticker}:
                evidence[ticker][other].append(shared)
    return {ticker: "may be one issuer with " + first_few([*_worded(others)]) for ticker, others in evidence.items()}


def _worded(others: dict[str, list[str]]) -> Iterator[str]:
    return (f"{other} (same {' and '.join(shared)})" for other, shared in sorted(others.items()))


def _rated_tickers(events: Iterable[Event], day: date) -> set[str]:
    """Those whose ratings were not followed by a change of name."""
    rated: dict[str, date] = {}
    renamed: dict[str, date] = {}
    for event in events:
        if isinstance(event, RatingChanged | TickerChanged) and event.ticker and not event.bond:
            latest = rated if isinstance(event, RatingChanged) else renamed
            if max(event.effective, event.public) <= day:
                latest[event.ticker] = max(event.effective, latest.get(event.ticker, date.min))
    return {ticker for ticker, last in rated.items() if last > renamed.get(ticker, date.min)}


def _cusip(facts: Facts) -> str | None:
    own = facts.bond if is_cusip(facts.bond) else None
    return facts.terms.cusip or cusip_in(facts.terms.isin or facts.bond) or own
