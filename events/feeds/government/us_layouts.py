"""Tells which of the US government's tables a header belongs to."""

from collections.abc import Callable

from ...batches.batch import Batch
from ..cells.sheets import Sheet
from ..options import ReadOptions
from .us_crsp import is_crsp, read_crsp
from .us_debt_statement import is_debt_statement, read_debt_statement
from .us_fed_holdings import is_fed_holdings, read_fed_holdings
from .us_par_curve import is_par_curve, read_par_curve

_LAYOUTS = (
    (is_debt_statement, read_debt_statement),
    (is_crsp, read_crsp),
    (is_fed_holdings, read_fed_holdings),
    (is_par_curve, read_par_curve),
)


def us_reader(columns: list[str]) -> Callable[[Sheet, ReadOptions], Batch] | None:
    return next((read for recognises, read in _LAYOUTS if recognises(columns)), None)
