"""What every table of a rulebook is, and the kinds of value that several hold."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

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
        table = self.model_construct(
            **{key: _without(getattr(self, key), corrections) for key in type(self).model_fields}
        )
        table._uncorrected = corrections
        return table


def _without(value: Any, corrections: frozenset[Correction]) -> Any:
    if isinstance(value, dict):
        return {key: _without(each, corrections) for key, each in value.items()}
    return value.without(corrections) if isinstance(value, Table) else value


def overlaid(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Each changed key replaces the old one whole; the other keys of its table stand."""
    merged = dict(settings)
    for table, keys in changes.items():
        old = settings.get(table, {})
        merged[table] = old | keys if isinstance(old, dict) and isinstance(keys, dict) else keys
    return merged
