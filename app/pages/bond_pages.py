"""The page about one bond."""

from collections import defaultdict
from datetime import date

from starlette.responses import Response

from ...engine.rebalance.day_states import DayStates
from ...events.codes.ratings import AGENCY_NAMES
from ...events.errors import UsageError
from ...replay.membership import timelines
from ...replay.membership.results import State
from ..api.open_log import SIMULATED
from ..api.rows import Rows
from ..commands.membership.explanations import Statement
from ..database import log_of
from .downloads import table
from .price_chart import Mark, PriceChart, marks
from .rendering import page
from .request import PageRequest
from .timeline import Timeline


def bond(request: PageRequest) -> Response:
    """The chart and the timeline run to the end of the log. All else is as of the day."""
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
    run = request.replay(request.index).watching(until, [name])
    at_the_end = DayStates(run, until)
    latest = at_the_end.of(name)
    grades = at_the_end.last_rated(latest.facts).grades if latest else {}
    marked = marks(grades, run.state.outcome.changes.get(name, ()), until)
    quotes = request.view.prices.between([name], date.min, until).get(name, [])
    on_the_day = DayStates(request.replay(request.index).watching(request.day, [name]), request.day).of(name)
    retirement = latest.facts.retirement if latest else None
    starts = [steps[0].since for steps in (*states.values(), *ratings.values()) if steps]
    return page(
        "bond",
        request,
        tables={
            "prices": lambda: table(("date", "bid", "ask"), quotes),
            "marks": lambda: table(Mark._fields, marked),
            "states": Rows(State, [explanation.state for explanation in explained.values()]),
            "explanation": explained[request.index],
        },
        name=name,
        quote=request.view.prices.latest([name], request.day).get(name),
        chart=PriceChart(quotes, marked) if quotes else None,
        marks=marked,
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
