"""The pages about an issuer and about one of its ticker_debts, and the search that finds issuers and bonds."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple, get_args

from starlette.responses import RedirectResponse, Response

from ...engine.calendar.months import month_of, month_text
from ...engine.rebalance.day_states import DayState, DayStates
from ...events.codes.ratings import SCORES, agency_name
from ...events.errors import NotFoundError, UsageError
from ...events.models.terms import DebtType
from ...replay.bonds import Bonds
from ...replay.membership import timelines
from ..api.rows import Rows
from .downloads import table
from .indices.catalogue import indices_found
from .issuers import company_names, directory, issuers_of
from .rendering import page
from .request import PageRequest
from .timeline import Timeline

MOST_FOUND = 200

_MEMBERS_FIRST = ("active", "eligible", "lockout", "expired", "ineligible", "retired")


class Rated(NamedTuple):
    """A rating that some of an issuer's bonds have, and the last day on which one of them was given it."""

    debt_type: str
    agency: str
    rating: str
    bonds: int
    last_given: date


def issuer(request: PageRequest) -> Response:
    """Its name is a ticker, an alias or the company's name."""
    names, day = directory(request.view), request.day
    ticker = _ticker(request, request.text("name"))
    ever = names.ever_under(ticker)
    states = DayStates(request.replay(request.index).watching(day, ever), day)
    known = _members_first(today for bond in ever if (today := states.of(bond)))
    own = [today for today in known if today.facts.ticker == ticker]
    live = [today.facts for today in own if not today.facts.retired_by(day)]
    latest = [facts for bond in ever if (facts := names.latest(bond))]
    had_it = [facts for facts in latest if ticker in (facts.ticker, *names.other_tickers(facts))]
    companies = list(dict.fromkeys(company_names(live) + company_names(today.facts for today in own)))
    aliases = request.view.ticker_aliases.names([ticker]) - {ticker}
    others = {other for facts in had_it for other in (facts.ticker, *names.other_tickers(facts))}
    ratings = _ratings(request, [facts.bond for facts in live])
    return page(
        "issuer",
        request,
        tables={"bonds": lambda: _bond_table(request, own), "ratings": lambda: table(Rated._fields, ratings)},
        ticker=ticker,
        companies=companies or company_names(had_it) or [ticker],
        aliases=sorted(aliases),
        other_tickers=sorted({request.view.ticker_aliases.ticker(other) for other in others} - {ticker}),
        live=live,
        ratings=ratings,
        ticker_debts={today.ticker_debt: today.ticker_debt_state for today in own},
        bonds=own,
    )


def ticker_debt(request: PageRequest) -> Response:
    """Its name is a ticker and a debt type, such as F/senior. A ticker alone means its senior debt."""
    ticker, _, debt_type = request.text("name").rpartition("/")
    if debt_type not in get_args(DebtType):
        ticker, debt_type = request.text("name"), "senior"
    ticker = _ticker(request, ticker)
    ever = directory(request.view).ever_under(ticker)
    clocks = {
        index: timelines.clock(request.replay(index), ticker, debt_type, ever, request.day)
        for index in request.compared
    }
    bonds = _members_first(clocks[request.index].bonds.values())
    moves = [
        (move.when.day, month_text(move.when.month + 1), str(move.before), str(move.after), move.cause.text)
        for move in clocks[request.index].moves
    ]
    return page(
        "ticker_debt",
        request,
        tables={
            "bonds": lambda: _bond_table(request, bonds),
            "transitions": lambda: table(("rebalance", "month", "before", "after", "reason"), moves),
        },
        ticker=ticker,
        company=next(iter(company_names(today.facts for today in bonds)), ticker),
        debt_type=debt_type,
        month=month_of(request.day),
        clocks=clocks,
        bonds=bonds,
        timeline=Timeline(min(clock.steps[0].since for clock in clocks.values()), request.day),
    )


def search(request: PageRequest) -> Response:
    """A text that names one bond, and is part of no other's names, leads straight to it."""
    text = request.text("q").strip()
    found = directory(request.view).search(text)
    named = request.view.store.find_bonds(request.position, text) if text else []
    if len(named) == 1 and all(facts.bond in named for facts in found):
        return RedirectResponse(request.link("/bond", name=named[0]), 303)
    return page(
        "search",
        request,
        indices=indices_found(request, text) if text else [],
        tables={"bonds": lambda: request.database.find(text, known_at=request.position)},
        text=text,
        issuers=issuers_of(found),
        found=found[:MOST_FOUND],
        count=len(found),
    )


def _ticker(request: PageRequest, name: str) -> str:
    if not name:
        raise UsageError("No issuer is named. Search for one by its name or ticker.")
    names, ticker = directory(request.view), request.view.ticker_aliases.ticker(name)
    if names.ever_under(ticker):
        return ticker
    alike = (facts for facts in names.search(name) if (facts.terms.issuer or "").casefold() == name.casefold())
    tickers = sorted({facts.ticker for facts in alike})
    if len(tickers) > 1:
        raise UsageError(f"{name!r} has more than one ticker: {', '.join(tickers)}. Name one of them.")
    if not tickers:
        raise NotFoundError(f"The log has no bond with the ticker {name!r}, and no issuer of that name.")
    return tickers[0]


def _members_first(bonds: Iterable[DayState]) -> list[DayState]:
    return sorted(
        bonds,
        key=lambda today: (_MEMBERS_FIRST.index(today.state), today.facts.terms.maturity or date.max, today.facts.bond),
    )


def _ratings(request: PageRequest, bonds: list[str]) -> list[Rated]:
    """By S&P, Moody's and Fitch, whichever the index reads. A rating that was withdrawn is left out."""
    on_the_day = Bonds(request.view.events_about(bonds) if bonds else ()).on(request.day)
    given: dict[tuple[str, str, str], list[date]] = defaultdict(list)
    for facts in filter(None, map(on_the_day.facts, bonds)):
        for each in facts.ratings:
            if SCORES[each.rating]:
                given[facts.terms.debt_type, agency_name(each.agency), each.rating].append(each.effective)
    ratings = (Rated(*key, len(days), max(days)) for key, days in given.items())
    return sorted(ratings, key=lambda rated: (rated.debt_type, rated.agency, -rated.bonds, rated.rating))


def _bond_table(request: PageRequest, bonds: Iterable[DayState]) -> Rows[Any]:
    columns = "index bond isin cusip issuer ticker_debt coupon maturity currency amount state reason"
    lines = []
    for state, reason, ticker_debt, _, facts in bonds:
        terms = facts.terms
        names = (request.index, facts.bond, terms.isin, terms.cusip, terms.issuer, ticker_debt)
        lines.append((*names, terms.coupon, terms.maturity, terms.currency, facts.amount, str(state), reason))
    return table(columns.split(), lines)
