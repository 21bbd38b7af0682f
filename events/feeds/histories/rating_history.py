"""Turns the actions of an SEC Rule 17g-7 rating history into bonds and their events.

An event depends only on the bond's actions up to its own day, and never on the edition's date or on line numbers. So
a later edition gives the same events again, which the log knows, and then its new ones.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ...codes.iso_codes import COUNTRIES
from ...codes.ratings import WITHDRAWALS, read_symbol
from ...models.fields import read_decimal, read_event_day, read_term_day
from ..collection.collector import Collector
from ..options import POWERS_OF_TEN, ReadOptions
from .rating_actions import Action, described_terms, looks_foreign, precedence, why_no_bond, why_no_obligor_rating
from .short_term import less_short_term

SOURCE = "SEC Rule 17g-7 rating history"
#: What a withdrawal's class says became of the debt. Any other class leaves the bond outstanding and unrated.
_EXTINGUISHED, _DEFAULTED = "WE", "WD"


class Layout(NamedTuple):
    """How a history is laid out: the `units` of its par values, and whether blanks are filled from the row above."""

    units: int
    carries_over: bool


def add_history(actions: Iterable[Action], collector: Collector, options: ReadOptions, layout: Layout) -> None:
    """Adds the events of a whole history. Each action gives an event, is a fault, or is counted as skipped."""
    batch = collector.batch
    units = options.units or layout.units
    firsts = []
    obligors: list[Action] = []
    for history in _by_bond(actions, obligors, collector, layout):
        moves = list(_moves(history))
        if unusable := _why_unusable(moves):
            batch.skipped[unusable] += len(history)
            continue
        if len(moves) < len(history):
            batch.skipped["leaves the bond's rating as it was"] += len(history) - len(moves)
        collector.add(_issue(moves[0], options, units), moves[0].line)
        for move in moves:
            for record in _consequences(move):
                collector.add(record, move.line)
        if any(move.action_class == _EXTINGUISHED and move.rating in WITHDRAWALS for move in moves[:-1]):
            batch.warnings.append(
                f"{batch.file}, line {moves[-1].line}: {moves[0].bond} has a rating action after its debt was "
                "extinguished. It stays redeemed unless its called event is retracted."
            )
        firsts.append(moves[0])
    if firsts or (layout.carries_over and not obligors):
        batch.assumptions += _assumptions(firsts, options, layout)
    _add_obligor_ratings(obligors, collector)
    foreign = sum(looks_foreign(first) and not first.currency for first in firsts)
    if foreign and not (options.currency and options.country):
        batch.warnings.append(
            f"{batch.file}: the names of {foreign:,} bonds point to markets abroad (such as EURO MTNS), but they are "
            f"read as {options.currency or 'USD'} bonds of {options.country or 'US'}. Correct them with terms_changed."
        )
    if not options.country and (stateless := sum(bool(first.isin) and not _isin_country(first) for first in firsts)):
        batch.warnings.append(f"{batch.file}: {stateless:,} bonds have an international ISIN, and are read as of US.")


def _add_obligor_ratings(actions: Iterable[Action], collector: Collector) -> None:
    """Adds each change in an obligor's long-term rating, as a rating of its ticker's senior debt."""
    batch = collector.batch
    histories: dict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in actions:
        if reason := why_no_obligor_rating(action):
            batch.skipped[reason] += 1
        else:
            histories[action.agency, action.issuer].append(action)
    for history in _long_term(histories.values(), collector):
        moves = list(_moves(history))
        if len(moves) < len(history):
            batch.skipped["leaves the obligor's rating as it was"] += len(history) - len(moves)
        for move in moves:
            collector.add(_rating(move), move.line)
    if histories:
        batch.assumptions.append(
            "An obligor's ticker is its name, and its rating is that of the senior bonds that the agency does not "
            "rate itself."
        )


def _assumptions(firsts: list[Action], options: ReadOptions, layout: Layout) -> Iterator[str]:
    """`firsts` holds each bond's first action."""
    if not all(first.currency for first in firsts) or not firsts:
        which = "A bond with no currency" if any(first.currency for first in firsts) else "Every bond"
        yield f"{which} is in {options.currency or 'USD'}" + _origin(options.currency, "currency")
    by_isin = "that of its ISIN, else " if not options.country and any(map(_isin_country, firsts)) else ""
    yield f"Every bond's country is {by_isin}{options.country or 'US'}" + _origin(options.country, "country")
    yield f"Par values are in units of {options.units or layout.units:,}" + _origin(options.units, "units")
    name = "CUSIP, else its ISIN" if any(first.isin for first in firsts) else "CUSIP"
    yield f"A bond is named by its {name}, and its ticker is its issuer's name."
    issued = "" if firsts and all(first.issued for first in firsts) else "was issued on the day of its first rating, "
    unless = "Unless the file says otherwise, a" if issued and any(first.issued for first in firsts) else "A"
    yield f"{unless} bond {issued}is registered, and keeps its par value until it is gone."
    if any(_is_floater(first) and first.coupon for first in firsts):
        yield (
            "A bond whose name has FRN, FLT or the like is a floater, even where the file states a coupon, which is "
            "kept. If that coupon is fixed for now, correct its coupon_type with terms_changed."
        )
    if layout.carries_over:
        yield "A CUSIP belongs to the first instrument that bears it; on any other it was carried over from above."


def _origin(given: object, option: str) -> str:
    return ", as given." if given else f": the file does not say (--{option} overrides this)."


def _by_bond(
    actions: Iterable[Action], obligors: list[Action], collector: Collector, layout: Layout
) -> Iterable[list[Action]]:
    """Each bond's history. The actions on `obligors` are gathered on the way."""
    owners: dict[tuple[str, str], Action] = {}
    histories: dict[tuple[str, str], list[Action]] = defaultdict(list)
    lines_of_issue: set[tuple[str, str, str]] = set()
    own_coupons: set[str] = set()
    above, coupon_above = "", ""
    for action in actions:
        owner = owners.setdefault((action.agency, action.bond), action)
        # The layout fills a blank cell from the row above, so only a CUSIP that differs from that one is surely stated.
        if action.cusip != above or not layout.carries_over:
            lines_of_issue.add((action.cusip, action.name, action.par))
        above = action.cusip
        is_same_bond = (action.coupon, action.maturity) == (owner.coupon, owner.maturity)
        is_own = is_same_bond and (action.cusip, action.name, action.par) in lines_of_issue
        if action.of_obligor:
            obligors.append(action)
        elif reason := why_no_bond(action) or (None if is_own else "CUSIP of another instrument"):
            collector.batch.skipped[reason] += 1
        else:
            if layout.carries_over and action is owner and action.coupon != coupon_above:
                own_coupons.add(action.bond)
            # A floater often states no rate, and its cell then shows that of the row above.
            is_carried = layout.carries_over and action.bond not in own_coupons and _is_floater(action)
            histories[action.agency, action.bond].append(action._replace(coupon="") if is_carried else action)
        coupon_above = action.coupon or coupon_above
    return _long_term(histories.values(), collector)


def _long_term(histories: Iterable[list[Action]], collector: Collector) -> Iterator[list[Action]]:
    """Each history's long-term actions that can be read, by day."""
    for history in histories:
        actions = (_readable(action, collector) for action in less_short_term(history, collector.batch))
        if readable := list(filter(None, actions)):
            yield readable


def _readable(action: Action, collector: Collector) -> Action | None:
    """The action with its bare symbol. None, and a fault, if its day or rating cannot be read."""
    try:
        read_event_day(action.day)
        return action._replace(rating=read_symbol(action.rating))
    except ValueError:
        # As an event it fails in the same way, and in that form it can be mended and sent again.
        collector.add(_rating(action), action.line)
        return None


def _moves(history: list[Action]) -> Iterator[Action]:
    """The actions that changed the bond's rating, as it stood at the end of each day."""
    standing: dict[tuple[str, str, str], Action] = {}
    rating = None
    for day, of_day in groupby(history, key=attrgetter("day")):
        actions = list(of_day)
        standing.update(((action.debt, action.name, action.par), action) for action in actions)
        in_force = [action for action in standing.values() if action.rating not in WITHDRAWALS]
        if in_force:
            best = min(in_force, key=lambda action: (precedence(action), action.day != day))
            move = best if best.day == day else best._replace(day=day, line=actions[-1].line)
        else:
            move = min(reversed(actions), key=lambda action: (action.rating not in WITHDRAWALS, precedence(action)))
        ends_the_debt = not in_force and move.action_class in (_EXTINGUISHED, _DEFAULTED)
        if in_force if rating is None else move.rating != rating or ends_the_debt:
            rating = move.rating
            yield move


def _why_unusable(moves: list[Action]) -> str | None:
    if not moves:
        return "withdrawal with no rating before it"
    first = moves[0]
    if not _coupon(first):
        return "no coupon"
    if not first.maturity and not _is_perpetual(first):
        return "no maturity"
    return "first rated at or after maturity" if _has_matured(first) else None


def _issue(action: Action, options: ReadOptions, units: int) -> dict[str, object]:
    amount = action.par
    with suppress(ValueError):
        amount = f"{read_decimal(amount):f}e{POWERS_OF_TEN[units]}"
    return {
        **_about(action, "issued"),
        "effective": action.issued or action.day,
        "ticker": action.issuer,
        "issuer": action.issuer,
        "cusip": action.cusip,
        "isin": action.isin,
        "amount": amount,
        "coupon": _coupon(action),
        "maturity": None if _is_perpetual(action) else action.maturity,
        "currency": action.currency or options.currency or "USD",
        "country": options.country or _isin_country(action) or "US",
        **described_terms(action),
    }


def _isin_country(action: Action) -> str | None:
    return action.isin[:2] if action.isin[:2] in COUNTRIES else None


def _consequences(move: Action) -> Iterator[dict[str, object]]:
    yield _rating(move)
    if move.rating not in WITHDRAWALS:
        return
    if move.action_class == _DEFAULTED:
        yield _about(move, "defaulted")
    elif move.action_class == _EXTINGUISHED and not _has_matured(move):
        yield {**_about(move, "called"), "reason": "extinguished"}


def _rating(action: Action) -> dict[str, object]:
    reach = {"applies_to": "unrated_bonds"} if action.of_obligor else {}
    return {**_about(action, "rating_changed"), "agency": action.agency, "rating": action.rating, **reach}


def _about(action: Action, kind: str) -> dict[str, object]:
    subject = {"bond": action.bond} if action.bond else {"ticker": action.issuer}
    return {"type": kind, "effective": action.day, **subject, "source": SOURCE}


def _coupon(action: Action) -> str:
    """A floater need state no rate. What a zero states is its yield, or came from the row above."""
    if described_terms(action)["coupon_type"] == "zero":
        return "0"
    return action.coupon or ("0" if _is_floater(action) else "")


def _is_floater(action: Action) -> bool:
    return described_terms(action)["coupon_type"] == "floating"


def _is_perpetual(action: Action) -> bool:
    features = described_terms(action)["features"]
    return isinstance(features, list) and "perpetual" in features


def _has_matured(action: Action) -> bool:
    try:
        return not _is_perpetual(action) and read_term_day(action.maturity) <= read_event_day(action.day)
    except ValueError:
        return False
