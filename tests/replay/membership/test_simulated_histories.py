import pytest

from support.market_trials import market_disagreements
from support.trials import disagreements


@pytest.mark.parametrize("seed", [*range(1, 8), 11, 19, 64, 87, 93, 113, 260, 524])
def test_cached_incremental_cold_and_naive_answers_agree(seed, tmp_path):
    assert list(disagreements(seed, tmp_path)) == []


@pytest.mark.parametrize("seed", range(4))
def test_government_markets_agree_with_the_naive_model(seed, tmp_path):
    assert list(market_disagreements(seed, tmp_path)) == []
