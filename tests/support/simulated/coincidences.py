"""Coincidences that chance would seldom reach, each played on a ticker that fell and is otherwise left alone."""

from datetime import timedelta

from ..naive.dates import SCHEDULE, add_months, month_end, month_number


def _near_the_cutoff(stories, month):
    return SCHEDULE[month][stories.rng.choice(["t_minus_3", "t_minus_2", "t_minus_2"])]


def _own_bond(stories, ticker):
    return next(name for name, terms in stories.issues.items() if terms["ticker"] == ticker)


def issues_as_the_window_closes(stories, ticker):
    for age in 53, 54, 55:
        stories.issue(ticker, stories.falls[ticker] + age)


def issue_rated_at_the_last_moment(stories, ticker):
    month = stories.falls[ticker] + stories.rng.randint(20, 50)
    stories.tell("rating_changed", month - 4, ticker=ticker, agency="sp", rating="NR")
    stories.rate({"bond": _own_bond(stories, ticker)}, month_end(month - 3), [12])
    bond = stories.issue(ticker, month - stories.rng.choice([0, 1, 2, 3]))
    stories.rate({"bond": bond}, _near_the_cutoff(stories, month), [12])


def selective_default_lifted_at_the_last_moment(stories, ticker):
    month = max(stories.falls[ticker] + 2, month_number("2023-06") + stories.rng.choice([-1, 0, 0, 1, 9]))
    stories.tell("rating_changed", _near_the_cutoff(stories, month), ticker=ticker, agency="sp", rating="SD")
    if stories.rng.random() < 0.25:
        stories.tell("rating_changed", SCHEDULE[month]["t_minus_3"], ticker=ticker, agency="fitch", rating="D")
        stories.tell("rating_changed", month + 1, ticker=ticker, agency="fitch", rating="NR")
    stories.rate({"ticker": ticker}, _near_the_cutoff(stories, month + 1), [15])


def funge_chain_through_outsiders(stories, ticker):
    month = stories.falls[ticker] + stories.rng.choice([5, 30, 59, 60])
    day, bond = stories.day(month), _own_bond(stories, ticker)
    for _ in range(2):
        parent = stories.issue(stories.rng.choice([ticker, "N1", "T0"]), month - 4, amount=100_000_000)
        stories.rate({"bond": parent}, month - 3, [12], ["sp"])
        stories.tell("funged", day, bond=bond, parent=parent)
        bond = parent


def renamed_and_then_joined(stories, ticker):
    """A younger member moves to the new name, which may by then stand for an expired ticker_debt."""
    fall, renamed = stories.falls[ticker], f"{ticker}R"
    month = fall + stories.rng.choice([56, 61, 62])
    stories.tell("ticker_changed", month, ticker=ticker, new_ticker=renamed)
    bond = stories.issue("YOUNG", fall)
    stories.rate({"bond": bond}, fall + 1, [9], ["sp"])
    stories.rate({"bond": bond}, fall + 20, [12], ["sp"])
    stories.tell("ticker_changed", month + 2, bond=bond, new_ticker=renamed)


def falls_again_after_its_five_years(stories, ticker):
    month = stories.falls[ticker] + stories.rng.choice([59, 60, 61, 63])
    stories.rate({"ticker": ticker}, month, [10])
    stories.rate({"ticker": ticker}, month + 2, [11])
    day = add_months(month_end(month), 6)
    stories.tell("amount_changed", day, bond=_own_bond(stories, ticker), amount=100_000_000, reason="tender")


def moves_to_a_young_high_yield_issuer(stories, ticker):
    """The issuer's only bond comes just before the move, with it, or just after."""
    fall = stories.falls[ticker]
    bond, day = stories.issue("MOVER", stories.first), stories.day(fall + stories.rng.randint(3, 30))
    stories.rate({"bond": bond}, stories.first + 1, [9], ["sp"])
    stories.rate({"bond": bond}, fall, [12], ["sp"])
    stories.rate({"ticker": "JUNK"}, fall, [14], ["sp"])
    terms = stories.issues[_own_bond(stories, ticker)] | {"ticker": "JUNK"}
    stories.issue_on(day + timedelta(stories.rng.choice([-40, -5, -1, 0, 1])), terms)
    stories.tell("ticker_changed", day, bond=bond, new_ticker="JUNK", **stories.whose_ratings())


def exchanged_at_a_turning_point(stories, ticker):
    """Just before its fall, with it, or as its five years end."""
    stories.exchange(_own_bond(stories, ticker), stories.falls[ticker] + stories.rng.choice([-1, 0, 1, 20, 59, 60, 61]))


COINCIDENCES = [
    moves_to_a_young_high_yield_issuer,
    exchanged_at_a_turning_point,
    issues_as_the_window_closes,
    issue_rated_at_the_last_moment,
    selective_default_lifted_at_the_last_moment,
    funge_chain_through_outsiders,
    renamed_and_then_joined,
    falls_again_after_its_five_years,
]
