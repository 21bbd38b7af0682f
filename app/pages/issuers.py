"""Who an issuer is, for any page that names one. An issuer is a ticker, and goes by its company's name."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ...engine.market.facts import Facts
from ...replay.membership.directory import Directory

directory = lru_cache(maxsize=1)(Directory)


class Issuer(NamedTuple):
    name: str
    ticker: str
    bonds: list[Facts]


def company_names(bonds: Iterable[Facts]) -> list[str]:
    """The names that some bonds give their issuer, the commonest first."""
    counts = Counter(facts.terms.issuer for facts in bonds if facts.terms.issuer)
    return sorted(counts, key=lambda name: (-counts[name], name))


def issuers_of(bonds: Iterable[Facts]) -> list[Issuer]:
    """In the order of their first bonds. One that no bond names goes by its ticker."""
    by_ticker = defaultdict(list)
    for facts in bonds:
        by_ticker[facts.ticker].append(facts)
    return [Issuer(next(iter(company_names(own)), ticker), ticker, own) for ticker, own in by_ticker.items()]
