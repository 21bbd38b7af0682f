"""How much market to simulate."""

from dataclasses import dataclass, replace

from ...engine.calendar.business_days import FIRST_MONTH, LAST_MONTH
from ...events.errors import UsageError

FIRST_YEAR = FIRST_MONTH // 12 + 1
LAST_YEAR = LAST_MONTH // 12 - 1


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketSize:
    """The size of a simulated market, which runs from January of `first_year` to December of `last_year`.

    Every live bond has a price at each month end, whatever the budget; what is left of `prices` buys daily ones.
    `rated_by_bond` is the share of issuers whose ratings are stated bond by bond, which takes more events than
    stating them once on the ticker. `pace` multiplies how often credit drifts. `sovereigns` adds government markets,
    whose prices are outside the budget, and changes nothing else.
    """

    issuers: int
    first_year: int = 2010
    last_year: int = 2025
    prices: int = 0
    rated_by_bond: float = 0.2
    pace: float = 1.0
    sovereigns: bool = False

    def __post_init__(self) -> None:
        if self.issuers < 1:
            raise UsageError(f"A simulated market needs at least one issuer, not {self.issuers}.")
        if not FIRST_YEAR <= self.first_year <= self.last_year <= LAST_YEAR:
            raise UsageError(
                f"A simulated market runs forward between {FIRST_YEAR} and {LAST_YEAR}, "
                f"not from {self.first_year} to {self.last_year}."
            )

    def scaled(self, factor: float) -> "MarketSize":
        """The same years with `factor` times the issuers, and so about that many times the bonds, events and prices."""
        return replace(self, issuers=max(1, round(self.issuers * factor)), prices=round(self.prices * factor))


#: Enough fallen angels for a 3% issuer cap.
DEMO = MarketSize(issuers=300, prices=540_000, sovereigns=True)
#: The size that the speed targets are stated at: about 30,000 bonds, 500,000 events and 5 million prices.
USUAL = MarketSize(issuers=2_120, first_year=2001, prices=5_000_000, rated_by_bond=1.0, pace=1.6)
