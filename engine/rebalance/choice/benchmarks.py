"""A market's benchmark of one term, and the bonds that mature nearest to it."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ....events.models import AmountChanged, Event
from ...calendar.months import add_months, first_day
from ...machines.findings import Check
from ...market.facts import Facts
from ...rulebook.tables.choice import ChoiceRules
from ..rebalance import Rebalance
from .strips import not_a_cycle_strip
from .verdicts import RULE, Judge

_DAYS_A_YEAR = 365.25
#: A bond stands in for a term only if it misses it by a quarter of that term or less.
_DAYS_OFF_A_YEAR = 92


class Benchmark(NamedTuple):
    """`facts` is None where no bond will do. `why_not` gives the reason that another bond is not the benchmark."""

    facts: Facts | None
    why: str
    why_not: Callable[[Facts], str]
    events: Sequence[Event] = ()


def judge_of_benchmarks(rebalance: Rebalance, pool: Sequence[Facts]) -> Judge:
    rules = rebalance.rules.choice
    bonds = [facts for facts in pool if facts.terms.maturity and not _unfit(facts, rules)]
    benchmark = _FINDERS[rules.rule](rebalance, bonds)
    chosen = benchmark.facts
    taken = dict(_neighbours(chosen, bonds, rules)) | {chosen.bond: benchmark.why} if chosen else {}
    has_neighbours = chosen is not None and bool(rules.shorter or rules.longer)

    def why_not(facts: Facts) -> str:
        if unfit := _unfit(facts, rules):
            return unfit
        if chosen and has_neighbours:
            nearest = f"the {rules.shorter} shorter and {rules.longer} longer bonds nearest to its {_due(chosen)}"
            return f"{benchmark.why_not(facts)}; due on {facts.terms.maturity}, so not among {nearest}"
        return benchmark.why_not(facts)

    def judge(facts: Facts) -> Check:
        why = taken.get(facts.bond)
        return Check(RULE, why is not None, lambda: why or why_not(facts), [*facts.terms_by, *benchmark.events])

    return judge


def _unfit(facts: Facts, rules: ChoiceRules) -> str | None:
    if rules.excludes_callable and (facts.terms.first_call or facts.terms.call_schedule):
        return "callable bonds are excluded"
    return not_a_cycle_strip(facts, rules) if rules.rule == "benchmark_strip" else None


def _due(facts: Facts) -> date:
    return facts.terms.maturity or date.max


def _neighbours(benchmark: Facts, bonds: Sequence[Facts], rules: ChoiceRules) -> Iterator[tuple[str, str]]:
    """Each with its reason. One that matures with the benchmark is neither shorter nor longer."""
    day = _due(benchmark)
    for side, count, sign in (("shorter", rules.shorter, -1), ("longer", rules.longer, 1)):
        others = [facts for facts in bonds if sign * (_due(facts) - day).days > 0] if count else []
        for facts in sorted(others, key=lambda facts: _nearness(facts, day))[:count]:
            nearest = f"the {count} {side} bonds nearest to the {rules.years}-year benchmark {benchmark.bond}"
            yield facts.bond, f"due on {_due(facts)}, among {nearest}, due on {day}"


def _nearness(facts: Facts, day: date) -> tuple[int, bool, int]:
    """Of two that are as near, a coupon strip comes before a principal strip, and then the later issue."""
    return abs((_due(facts) - day).days), bool(facts.terms.stripped_from), -facts.first_issued.toordinal()


def _on_the_run(rebalance: Rebalance, bonds: Sequence[Facts]) -> Benchmark:
    years = rebalance.rules.choice.years
    sales = [(sale, facts) for facts in bonds if (sale := _last_sale(rebalance, facts))]
    sale, latest = max(sales, key=lambda each: (each[0].effective, _due(each[1])), default=(None, None))
    if sale is None or latest is None:
        return Benchmark(None, "", lambda _: f"no eligible bond was sold as a {years}-year")
    sold = f"{'issued' if sale is latest.issue else f'reopened with {years} years to run'} on {sale.effective}"

    def why_not(facts: Facts) -> str:
        own = _last_sale(rebalance, facts)
        if own is None:
            return f"not sold as a {years}-year: the latest is {latest.bond}, {sold}"
        since = "no longer" if own.effective < sale.effective else "not"
        return f"{since} the latest {years}-year: {latest.bond} was {sold}"

    why = f"the latest {years}-year" if sale is latest.issue else f"the latest {years}-year, {sold}"
    return Benchmark(latest, why, why_not, [sale])


def _last_sale(rebalance: Rebalance, facts: Facts) -> Event | None:
    """Its issue, if that was for the term to the nearest year, or a reopening with the term left to the nearest month.

    So an old 5-year note that is sold again as the new 2-year is that, and an ordinary reopening is no new sale.
    """
    years, ledger = rebalance.rules.choice.years, rebalance.market.ledger
    term = (_due(facts) - facts.issued).days / _DAYS_A_YEAR
    if round(term) <= years:
        return facts.issue if round(term) == years else None
    if _due(facts) > add_months(rebalance.cutoffs.horizon, 12 * years + 1):
        return None
    events = (ledger.events[place] for place in reversed(ledger.of_bond[facts.bond]))
    taps = (each for each in events if type(each) is AmountChanged and each.reason == "tap")
    fitting = (each for each in taps if round((_due(facts) - each.effective).days / _DAYS_A_YEAR * 12) == 12 * years)
    return next(filter(rebalance.cutoffs.sees, fitting), None)


def _nearest(rebalance: Rebalance, bonds: Sequence[Facts]) -> Benchmark:
    years = rebalance.rules.choice.years
    return _nearest_to(add_months(rebalance.cutoffs.horizon, 12 * years), years, bonds)


def _benchmark_strip(rebalance: Rebalance, bonds: Sequence[Facts]) -> Benchmark:
    """A strip that is first made during a quarter waits for the next, unless there is no other."""
    rules, profile = rebalance.rules.choice, rebalance.month + 1
    quarter = profile - profile % 3
    day = first_day(quarter + 1 + 12 * rules.years).replace(day=rules.strip_day)
    benchmark = _nearest_to(day, rules.years, [facts for facts in bonds if facts.issued < first_day(quarter)])
    if benchmark.facts is None:
        return _nearest_to(day, rules.years, bonds)
    waits = f"first made in this quarter, whose {rules.years}-year benchmark is {benchmark.facts.bond}"
    return benchmark._replace(why_not=lambda f: benchmark.why_not(f) if f.issued < first_day(quarter) else waits)


def _nearest_to(day: date, years: int, bonds: Sequence[Facts]) -> Benchmark:
    best = min(bonds, key=lambda facts: _nearness(facts, day), default=None)
    most = years * _DAYS_OFF_A_YEAR
    if best is None or abs((_due(best) - day).days) > most:
        return Benchmark(None, "", lambda _: f"no eligible bond is due within {most:,} days of {day}")
    why = f"the {years}-year benchmark: due on {_due(best)}, the nearest to {day}"
    why_not = f"the {years}-year benchmark is {best.bond}: due on {_due(best)}, the nearest to {day}"
    return Benchmark(best, why, lambda _: why_not, best.terms_by)


_FINDERS = {"on_the_run": _on_the_run, "nearest": _nearest, "benchmark_strip": _benchmark_strip}
