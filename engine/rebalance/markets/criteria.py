"""The tests of a market's ratings, size and classification. Each gives its findings, passed or failed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from ....events.codes.ratings import AGENCY_NAMES, SCORES
from ....events.models import FxQuoted, MarketClassified, RatingChanged
from ...machines.findings import Finding, ids, money, one_of
from ...rulebook.tables.markets import MarketRules
from ...rules.facts.emerging import is_emerging

#: The rating of each agency that rates a market.
Ratings = Mapping[str, RatingChanged]


def rating_exit(ratings: Ratings, rules: MarketRules) -> Finding | None:
    """Why a market's ratings take it out, if they do."""
    rated = {agency: grade for agency, grade in rules.exit_below.items() if agency in ratings}
    below = [agency for agency, grade in rated.items() if _score(ratings[agency].rating) > _score(grade)]
    if not below or (rules.exit_rated_by == "all" and len(below) < len(rated)):
        return None
    words = (f"{ratings[agency].rating} by {_name(agency)}, below {rated[agency]}" for agency in below)
    return Finding("market_rating", False, f"rated {', and '.join(words)}", ids(map(ratings.get, below)))


def rating_entry(ratings: Ratings, rules: MarketRules) -> Iterator[Finding]:
    agencies = list({**rules.entry_rating, **rules.best_entry_rating})
    if rules.entry_rated_by == "any" and agencies and ratings.keys().isdisjoint(agencies):
        yield Finding("market_rating", False, f"not rated by {one_of(map(_name, agencies))}")
    for agency in agencies:
        worst, best = rules.entry_rating.get(agency), rules.best_entry_rating.get(agency)
        needs = " and ".join(filter(None, [worst and f"{worst} or better", best and f"{best} or worse"]))
        if rating := ratings.get(agency):
            passed = _score(best or "AAA") <= _score(rating.rating) <= _score(worst or "D")
            text = f"rated {rating.rating} by {_name(agency)}, needs {needs}"
            yield Finding("market_rating", passed, text, ids([rating]))
        elif rules.entry_rated_by == "all":
            yield Finding("market_rating", False, f"not rated by {_name(agency)}, needs {needs}")


def _score(symbol: str) -> int:
    return SCORES[symbol] or 0


def _name(agency: str) -> str:
    return AGENCY_NAMES.get(agency, agency)


class Size:
    """The par of a market's eligible bonds, by currency. `unquoted` gathers the rates that a threshold went without."""

    def __init__(self, par: Mapping[str, Decimal], quote: Callable[[str], FxQuoted | None]) -> None:
        self._par, self._quote = par, quote
        self.unquoted: dict[str, list[str]] = {}

    def to_enter(self, rules: MarketRules) -> Iterator[Finding]:
        for currency, size, events in self._in_each(rules.entry_size):
            least = rules.entry_size[currency]
            text = f"size {_rounded(currency, size)}, needs {money(currency, least)}"
            yield Finding("market_size", size >= least, text, events)
        for currency, size, events in self._in_each(rules.largest_entry_size):
            most = rules.largest_entry_size[currency]
            text = f"size {_rounded(currency, size)}, needs at most {money(currency, most)}"
            yield Finding("market_size", size <= most, text, events)

    def to_stay(self, rules: MarketRules) -> Iterator[Finding]:
        """A failure if every threshold that can be measured is missed."""
        sizes, least = list(self._in_each(rules.exit_size)), rules.exit_size
        if sizes and all(size < least[currency] for currency, size, _ in sizes):
            words = (
                f"{_rounded(currency, size)}, below {money(currency, least[currency])}" for currency, size, _ in sizes
            )
            events = ids(event for *_, events in sizes for event in events)
            yield Finding("market_size", False, f"size {', and '.join(words)}", events)

    def _in_each(self, currencies: Iterable[str]) -> Iterator[tuple[str, Decimal, tuple[str, ...]]]:
        """The size in each currency that there are rates for, with the ids of those rates."""
        for currency in currencies:
            foreign = self._par.keys() - {currency}
            quotes = {each: self._quote(each) for each in sorted({*foreign, currency} - {"USD"}) if foreign}
            if missing := [each for each, quote in quotes.items() if quote is None]:
                self.unquoted[currency] = missing
                continue
            spots = {each: quote.spot for each, quote in quotes.items() if quote}
            dollars = sum((self._par[each] * spots.get(each, 1) for each in sorted(foreign)), Decimal(0))
            yield currency, self._par.get(currency, 0) + dollars / spots.get(currency, 1), ids(quotes.values())


def _rounded(currency: str, amount: Decimal) -> str:
    """Down, so that a size just short of a threshold does not read as equal to it."""
    return money(currency, amount // 100_000 * 100_000)


def classification(country: str, stated: Sequence[MarketClassified], rules: MarketRules) -> Iterator[Finding]:
    """The same for entering and for staying. `stated` is the country's classifications, the latest first."""
    listed, own = country in rules.listed, [each for each in stated if each.linked == rules.linked]
    if not (listed or own):
        yield Finding("market_class", False, "not among the listed markets, and no market_classified event names it")
        return
    if least := rules.accessibility:
        if event := next((each for each in own if each.accessibility is not None), None):
            text = f"accessibility level {event.accessibility}, needs {least}"
            yield Finding("market_accessibility", (event.accessibility or 0) >= least, text, ids([event]))
        else:
            text = "taken as accessible, being listed" if listed else f"no accessibility level is known, needs {least}"
            yield Finding("market_accessibility", listed, text)
    if rules.emerging_only:
        yield emerging(country, stated, rules)
    if rules.excluded_incomes and (event := next((each for each in stated if each.income), None)):
        passed = event.income not in rules.excluded_incomes
        text = f"income group {event.income}, {'not ' * passed}excluded"
        yield Finding("market_income", passed, text, ids([event]))


def emerging(country: str, stated: Sequence[MarketClassified], rules: MarketRules) -> Finding:
    """Passes if a country is emerging. An index of emerging markets takes those that it lists to be so."""
    return is_emerging(stated, listed=country in rules.emerging or (rules.emerging_only and country in rules.listed))
