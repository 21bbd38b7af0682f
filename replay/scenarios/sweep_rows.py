"""What `sweep` answers with."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING


@dataclass(frozen=True, slots=True)
class Combination:
    """An index under one combination of `settings`, which hold each varied key's value as text.

    Return, volatility and drawdown rest on the total return levels from `first_close` to `last_close`. `turnover` is
    for a year; `bonds`, `issuers` and `market_value` are means of the profiles from `first_month` to `last_month`.
    Rates are fractions. A figure is None if the log does not give it.
    """

    settings: dict[str, str]
    annual_return: float | None
    volatility: float | None
    max_drawdown: float | None
    turnover: float | None
    bonds: float
    issuers: float
    market_value: Decimal | None
    currency: str
    first_close: date | None
    last_close: date | None
    first_month: str
    last_month: str

    if not TYPE_CHECKING:  # A type checker should still catch a misspelt field.

        def __getattr__(self, key: str) -> str:
            """Each varied key is a column, and so is read like a field."""
            if key != "settings" and key in self.settings:
                return self.settings[key]
            raise AttributeError(f"'Combination' object has no attribute {key!r}")
