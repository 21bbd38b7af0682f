"""The pages about one bond or one ticker's debt, and the search that finds them."""

from collections import defaultdict
from functools import lru_cache
from typing import get_args

from starlette.responses import RedirectResponse, Response

from ...engine.calendar.months import month_of
from ...engine.rebalance.day_states import DayStates
from ...events.codes.ratings import AGENCY_NAMES
from ...events.errors import NotFoundError, UsageError
from ...events.models.terms import DebtType
from ...replay.membership import timelines
from ...replay.membership.directory import Directory
from ..api.open_log import SIMULATED
from ..commands.membership.explanations import Statement
from ..database import log_of
from .rendering import page
from .request import PageRequest
from .timeline import Timeline

MOST_FOUND = 200

_directory = lru_cache(maxsize=1)(Directory)


def bond(request: PageRequest) -> Response:
    """The timeline runs to the end of the log. All else is as of the day."""
    if not request.text("name"):
        raise UsageError("No bond is named. Search for one by its name, ISIN, CUSIP, ticker or issuer.")
    name, until = (
        log_of(request.database).bond(request.text("name"), request.position),
        max(request.day, request.last_day),
    )
    explained = {
        index: request.database.explain(request.indices[index], name, request.day, known_at=request.position)
        for index in request.compared
    }
    sections: dict[str, list[Statement]] = defaultdict(list)
    for statement in explained[request.index]:
        sections[statement.section].append(statement)
    states = {index: timelines.state_steps(request.replay(index), name, until) for index in request.compared}
    ratings = timelines.rating_steps(request.view, name, until)
    latest = DayStates(request.replay(request.index).watching(until, [name]), until).of(name)
    on_the_day = DayStates(request.replay(request.index).watching(request.day, [name]), request.day).of(name)
    retirement = latest.facts.retirement if latest else None
    starts = [steps[0].since for steps in (*states.values(), *ratings.values()) if steps]
    return page(
        "bond",
        request,
        name=name,
        facts=on_the_day.facts if on_the_day else None,
        states={index: explanation.state for index, explanation in explained.items()},
        sections=sections,
        numbers={event.events[0]: number for number, event in enumerate(sections["event"], 1)},
        timeline=Timeline(min(starts), until) if starts else None,
        state_steps=states,
        rating_steps={AGENCY_NAMES[agency]: steps for agency, steps in ratings.items()},
        retires=retirement[0] if retirement else None,
        notes=[note for note in explained[request.index].notes if note != SIMULATED],
    )


def ticker_debt(request: PageRequest) -> Response:
    """Its name is a ticker and a debt type, such as F/senior. A ticker alone means its senior debt."""
    ticker, _, debt_type = request.text("name").rpartition("/")
    if debt_type not in get_args(DebtType):
        ticker, debt_type = request.text("name"), "senior"
    ticker = request.view.ticker_aliases.ticker(ticker)
    bonds = _directory(request.view).ever_under(ticker)
    if not bonds:
        raise NotFoundError(f"The log has no bond with the ticker {ticker!r}.")
    clocks = {
        index: timelines.clock(request.replay(index), ticker, debt_type, bonds, request.day)
        for index in request.compared
    }
    return page(
        "ticker_debt",
        request,
        ticker=ticker,
        debt_type=debt_type,
        month=month_of(request.day),
        clocks=clocks,
        bonds={bond: status.facts for clock in clocks.values() for bond, status in clock.bonds.items()},
        timeline=Timeline(min(clock.steps[0].since for clock in clocks.values()), request.day),
    )


def search(request: PageRequest) -> Response:
    """A text that names one bond, and is part of no other's names, leads straight to it."""
    text = request.text("q").strip()
    found = _directory(request.view).search(text)
    named = request.view.store.find_bonds(request.position, text) if text else []
    if len(named) == 1 and all(facts.bond in named for facts in found):
        return RedirectResponse(request.link("/bond", name=named[0]), 303)
    return page("search", request, text=text, found=found[:MOST_FOUND], count=len(found))
