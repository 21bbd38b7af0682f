"""A mapping that leaves rows out or dates them, as the examples for CPI and sovereign ratings do."""

from datetime import date
from pathlib import Path

import pytest

import fallenangel
from fallenangel import Database, FallenAngelError
from fallenangel.store.log import Store

EXAMPLES = Path(fallenangel.__file__).resolve().parent / "examples"
RATINGS = """CompanyName;Date;RatingType;Agency;CurrRtg;Ctry
Republic;2010-04-27;Local Currency LT Debt;S&P;BB+ *-;GR
Treasury Bill;2010-04-27;Local Currency LT Debt;S&P;BB+ *-;GR
Republic;2010-04-27;Foreign Currency LT Debt;S&P;BB;GR
Republic;2010-04-27;ST Local Issuer Credit;S&P;B;GR
Some BANK;2010-05-03;Local Currency LT Debt;S&P;CCC;GR
Republic;2010-06-01;Local Currency LT Debt;Moody's;WR;GR
Republic;2010-07-01;LC Curr Issuer Rating;Moody's;WR;GR
"""


def ingested(tmp_path, text, mapping):
    (tmp_path / "table.csv").write_text(text)
    with Database(tmp_path / "log.db") as db:
        answer = db.ingest(tmp_path / "table.csv", mapping=mapping)
    with Store(tmp_path / "log.db") as store:
        return answer, [record.event for record in store.records(store.head().seq)]


def test_each_long_term_rating_of_a_country_is_read_once(tmp_path):
    answer, events = ingested(tmp_path, RATINGS, EXAMPLES / "sovereign-ratings.toml")
    assert [(e.country, e.scope, e.agency, e.rating) for e in events] == [
        ("GR", "local", "sp", "BB+"),
        ("GR", "foreign", "sp", "BB"),
        ("GR", "local", "moodys", "WR"),
    ]
    assert (answer[0].skipped, list(answer.warnings)) == (4, [])


def test_a_figure_is_released_in_the_next_month(tmp_path):
    text = "Date,Index,Inflation\n2020-11-01,260.229,0\n2020-12-01,260.474,0.1\n"
    answer, events = ingested(tmp_path, text, EXAMPLES / "cpi-u.toml")
    assert [(e.month, e.effective) for e in events] == [("2020-11", date(2020, 12, 15)), ("2020-12", date(2021, 1, 15))]
    assert any("day 15 of the next month" in note for note in answer.notes)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("release_day = 31", "from 1 to 28"),
        ("release_day = 15", "expected month under"),
        ('[only]\nAgency = "S&P"', "not a table of lists"),
        ('[skip]\nAgent = ["S&P"]\nDate = ["x"]', "names the column 'Agent'"),
        ('skip_repeats = "yes"', "true or false"),
    ],
)
def test_a_bad_mapping_is_refused(tmp_path, mapping, cause):
    (tmp_path / "map.toml").write_text(mapping)
    with pytest.raises(FallenAngelError, match=cause):
        ingested(tmp_path, RATINGS, tmp_path / "map.toml")
