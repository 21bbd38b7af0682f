"""What people do to the record: committee decisions, changes of schedule, and mistakes that are later put right."""

from collections.abc import Iterator
from datetime import date
from random import Random

from ...engine.calendar.business_days import fixing_date, shift
from ...engine.calendar.months import month_text
from ...events.codes.ratings import WORST_INVESTMENT_GRADE
from .agencies import standing
from .bonds import Bond
from .issuers import Issuer
from .timeline import Record, Timeline, later, record

_INDICES = ("iboxx-usd", "ftse-tw", "bloomberg-us")
_MISTAKES = 3


def committee_decisions(issuer: Issuer, bonds: list[Bond], rng: Random) -> Iterator[Record]:
    """Now and then a fallen angel is put out of an index, or held in it, for a quarter."""
    for bond in bonds:
        if rng.random() < 0.02 and _is_plain(bond):
            day = later(bond.issued, rng.randint(300, 1500))
            if later(day, 500) < bond.ends and _has_fallen(bond, issuer, day):
                about = {"index": rng.choice(_INDICES), "bond": bond.id}
                decision, note = rng.choice((("exclude", "No reliable price"), ("include", "Held during a tender")))
                yield record("committee_decided", day, **about, decision=decision, note=note)
                yield record("committee_decided", later(day, 91), **about, decision="release", note="Review closed")


def schedule_changes(timeline: Timeline) -> Iterator[Record]:
    """One fixing date, two thirds of the way through, is published a day earlier than the rule gives."""
    month = timeline.months[len(timeline.months) * 2 // 3]
    for index in ("ftse-tw", "ftse-tw-select"):
        cutoff = shift(fixing_date(month), -1)
        yield record("schedule_changed", later(cutoff, -45), index=index, month=month_text(month + 1), cutoff=cutoff)


def mistakes(bonds: list[Bond], timeline: Timeline, rng: Random) -> Iterator[tuple[Record, Record]]:
    """Wrong events, each with its correction: taps with a zero too many, and defaults that never happened."""
    latest = later(timeline.end, -30)
    fit = [bond for bond in bonds if _is_plain(bond) and not bond.paired and bond.issued < latest]
    for number, bond in enumerate(rng.sample(fit, min(len(fit), 2 * _MISTAKES)), 1):
        name, day = f"mistake-{number}", later(bond.issued, 20)
        if number % 2:
            tap = record("amount_changed", day, bond=bond.id, amount=bond.amount * 11 // 10, reason="tap")
            yield {**tap, "amount": bond.amount * 11, "id": name}, {**tap, "replaces": name, "note": "A zero too many"}
        else:
            wrong = record("defaulted", day, bond=bond.id, id=name)
            yield wrong, record("retracted", later(day, 7), target=name, note="Reported against the wrong bond")


def _is_plain(bond: Bond) -> bool:
    terms = bond.terms
    kind = (terms["currency"], terms["market"], terms["coupon_type"], terms["debt_type"])
    return kind == ("USD", "registered", "fixed", "senior") and not terms.keys() & {"features", "sink_schedule"}


def _has_fallen(bond: Bond, issuer: Issuer, day: date) -> bool:
    def score(on: date) -> int:
        return standing(issuer.actions, on)["sp"].score or 0

    return score(bond.issued) <= WORST_INVESTMENT_GRADE < score(day)
