from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from fallenangel import UsageError
from fallenangel.app.api.arguments import read_day, read_known_at, read_last_day


@pytest.mark.parametrize(
    ("given", "first", "last"),
    [
        (pd.Period("2020-02"), "2020-02-01", "2020-02-29"),
        (pd.Period("2020Q2"), "2020-04-01", "2020-06-30"),
        (pd.Period("2021Q1", "Q-MAR"), "2020-04-01", "2020-06-30"),
        (pd.Period("2020"), "2020-01-01", "2020-12-31"),
        (pd.Period("2020-02-03"), "2020-02-03", "2020-02-03"),
        (pd.Timestamp("2020-02-03 23:59:59.999999999", tz="America/New_York"), "2020-02-03", "2020-02-03"),
        (np.datetime64("2020"), "2020-01-01", "2020-12-31"),
        (np.datetime64("2020-02"), "2020-02-01", "2020-02-29"),
        (np.datetime64("2020-02-03"), "2020-02-03", "2020-02-03"),
        (np.datetime64("2020-02-03T17:00", "ns"), "2020-02-03", "2020-02-03"),
    ],
)
def test_a_period_has_a_first_and_a_last_day(given, first, last):
    assert (read_day(given), read_last_day(given)) == (date.fromisoformat(first), date.fromisoformat(last))


@pytest.mark.parametrize("read", [read_day, read_last_day, read_known_at])
@pytest.mark.parametrize(
    ("given", "cause"),
    [(pd.NaT, "missing date"), (np.datetime64("NaT", "D"), "missing date"), (np.datetime64("12000-01"), "beyond")],
)
def test_what_is_no_day_is_refused(read, given, cause):
    with pytest.raises(UsageError, match=cause):
        read(given)


def test_known_at():
    assert read_known_at(pd.Period("2020Q1")) == read_known_at("2020-03-31")
    assert read_known_at(np.datetime64("2020-03-31")) == read_known_at("2020-03-31")
    assert read_known_at(pd.Timestamp("2020-03-31 17:00")) == datetime(2020, 3, 31, 17, tzinfo=UTC)
    assert type(read_known_at(np.int64(3))) is int


def test_a_quarter_is_its_three_months(harbor):
    quarter = pd.Period("2020Q2")
    assert {row.month for row in harbor.history("iboxx-usd", quarter, quarter)} == {"2020-04", "2020-05", "2020-06"}
