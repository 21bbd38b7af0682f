"""The engine's daily levels are those of a naive model that shares no code with it."""

import pytest

from support.simulated.priced_markets import FATES, LATER_MONTHS, MONTHS, market
from support.trials import PRICED, level_disagreements

CASH_PAY = [fate for fate in FATES if not fate.startswith(("ex_dividend", "paid_in_kind"))]


@pytest.mark.parametrize(
    ("seed", "months", "fates", "currency", "hedged"),
    [
        (1, MONTHS[:4], FATES, "USD", False),
        (2, MONTHS[5:], FATES, "EUR", True),
        (3, LATER_MONTHS[1:3], CASH_PAY, "GBP", True),
    ],
)
def test_every_index_has_the_levels_of_the_model(tmp_path, seed, months, fates, currency, hedged):
    questions = [(index, currency, hedged) for index in sorted(set(PRICED))]
    assert list(level_disagreements(market(seed, months, fates), months, questions, tmp_path / "market.db")) == []
