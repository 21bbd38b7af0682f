"""What every table of a rulebook is, and the kinds of value that several hold."""

from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr

from ....events.codes.ratings import SCORES
from ....events.models.fields import Symbol
from ..corrections import Correction


def _scored(symbol: str) -> str:
    if SCORES[symbol] is None:
        raise ValueError("a rating from AAA to D, not a withdrawal")
    return symbol


Grade = Annotated[Symbol, AfterValidator(_scored)]
Months = Annotated[int, Field(ge=0, le=1200, strict=True)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Table(BaseModel):
    """A rulebook table: immutable, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)
    _uncorrected: frozenset[Correction] = PrivateAttr(frozenset())

    def corrected(self, correction: Correction) -> bool:
        """False only where a publication from before the correction is replayed."""
        return correction not in self._uncorrected

    def without(self, corrections: frozenset[Correction]) -> Self:
        """This table, and those inside it, as an engine that lacks some corrections reads them."""
        inner = {name: value.without(corrections) for name, value in self if isinstance(value, Table)}
        table = self.model_copy(update=inner)
        table._uncorrected = corrections
        return table
