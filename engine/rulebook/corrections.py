"""Every correction that can change a profile, with the engine revision that brought it.

A publication records its revision, and is replayed without the corrections of later ones. So the mistaken path stays
in the code, behind `corrected`. A mistake in a rulebook file needs no such path, since a publication records that too.
To correct another rule, list it here under a new revision.
"""

from enum import Enum
from typing import NamedTuple


class _Entry(NamedTuple):
    revision: int
    text: str
    #: Where the mistake was in shipped rulebooks: how their names begin, and the key of `[universe]` that changed.
    shipped: tuple[str, str] | None = None


class Correction(_Entry, Enum):
    CALLED_OFF_DRIFT = 2, "when a rebalance is called off, the weights drift with prices"
    NOTHING_LEFT = 2, "an amount that falls to nothing is a redemption"
    PAR_CAP = 2, "a cap on par hands the excess to the other bonds"
    PAID_IN_KIND = 2, "interest paid in kind is worth the bond's price"
    EX_DIVIDEND_WEIGHT = 2, "a detached coupon counts in the weight of whoever gets it"
    HYBRID_TIERS = 2, "a seniority tier can make a bond hybrid capital"
    HIGH_YIELD_ISSUER = 2, "a high-yield issuer is judged by the bonds that it had issued before the day of a move"
    MARKET_CONVENTIONS = 2, "a sovereign bond in its own currency has its market's conventions"
    INDEX_RATIO = 2, "a linker's market value includes its index ratio"
    TAX_ADVANTAGED = 2, "USBIG leaves out tax-advantaged bonds", ("ftse-usbig", "excluded_features")
    ACCRUAL_START = 2, "no bond enters an FTSE index before its interest accrues", ("ftse-", "must_accrue")

    @property
    def cause(self) -> str:
        """Its name among the causes of a restatement, such as correction:par-cap."""
        return f"correction:{self.name.lower().replace('_', '-')}"


#: The revision of a publication that records none.
FIRST_REVISION = 1
REVISION = max(correction.revision for correction in Correction)


def corrections_after(revision: int) -> frozenset[Correction]:
    """The corrections that a revision lacks."""
    return frozenset(correction for correction in Correction if correction.revision > revision)
