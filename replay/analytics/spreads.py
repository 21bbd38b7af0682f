"""Bonds' spreads over the curves in the log."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from ...engine.bonds.analytics import Analytics, PricedBond
from ...engine.bonds.spreads.measures import Spreads, measure
from ..view import LogView
from .curves import curves_on


class Measured(NamedTuple):
    """`without_curve` has the bonds' currencies that have none, and `warnings` are about the curves that there are."""

    spreads: list[Spreads]
    without_curve: set[str]
    warnings: list[str]


def spreads_on(
    view: LogView, bonds: Sequence[PricedBond], analytics: Sequence[Analytics], day: date, settle: date
) -> Measured:
    """Over the curves that are public by `day`."""
    currencies = {bond.terms.currency for bond in bonds}
    curves, warnings = curves_on(view, currencies, day)
    return Measured(measure(bonds, analytics, curves, settle), currencies - curves.keys(), warnings)


def no_curve(currencies: Collection[str], when: str) -> str:
    return f"no curve for {', '.join(sorted(currencies))} {when}, so spreads and effective durations are blank"
