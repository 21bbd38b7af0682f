import io
import json
import sys
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

from fallenangel import FallenAngelError, Rows
from fallenangel.app.cli import main
from fallenangel.app.writers import workbook
from support.commands import HARBOR, run
from support.serving import in_process

PROFILE = ("profile", "iboxx-usd", "--as-of", "2020-06")


@dataclass
class Held:
    bond: str
    price: Decimal | None = None
    weight: float | None = None
    maturity: date | None = None
    at: datetime | None = None
    events: tuple[int, ...] = ()


FULL = Held("037833100", Decimal("99.125"), 0.07, date(2028, 3, 15), datetime(2020, 3, 1, 17, tzinfo=UTC), (1, 2))


def sheets(rows):
    rows.to_xlsx("a.xlsx")
    with CalamineWorkbook.from_path("a.xlsx") as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def table(rows):
    rows.to_parquet("a.parquet")
    return pq.ParquetFile(io.BytesIO(Path("a.parquet").read_bytes())).read(use_threads=False)


def test_a_workbook_has_dates_numbers_and_remarks():
    found = sheets(Rows(Held, [FULL], position=7, warnings=["=No price"], notes=["Simulated"]))
    assert found["rows"][1] == ["037833100", 99.125, 0.07, FULL.maturity, FULL.at.replace(tzinfo=None), "1|2"]
    assert found["notes"][1:] == [["warning", "=No price"], ["note", "Simulated"], ["position", "7"]]
    formats = [cell.number_format for cell in openpyxl.load_workbook("a.xlsx")["rows"][2]]
    assert formats[:4] == ["@", "#,##0.000", "0.0000%", "yyyy-mm-dd"]


def test_text_stays_text():
    kept = ["12345E678", "=1+1", "{=1}", "https://example.com", "<r>&<f></r>", "_x0041_", " a\nb", "TRUE"]
    spelt = {"a\0\x1b\udcff": r"a\u0000\u001b\udcff", "_x0041_x0042_": r"_x0041\u005fx0042_"}
    found = sheets(Rows(Held, map(Held, [*kept, *spelt])))
    assert [line[0] for line in found["rows"][1:]] == [*kept, *spelt.values()]
    cells = openpyxl.load_workbook("a.xlsx")["rows"]["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize(("count", "sizes"), [(0, [0]), (4, [4]), (9, [4, 4, 1])])
def test_rows_past_a_sheet_go_on_in_the_next(monkeypatch, count, sizes):
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 4)
    *parts, notes = sheets(Rows(Held, [Held(str(n)) for n in range(count)])).values()
    assert [len(part) - 1 for part in parts] == sizes
    assert [line[0] for part in parts for line in part[1:]] == [str(n) for n in range(count)]
    assert len(notes) == len(sizes)


def test_nothing_is_cut_in_silence():
    found = sheets(Rows(Held, [Held("a" * 32_767, Decimal("1.2345678901234567"))], warnings=["w" * 40_000]))
    assert found["rows"][1][0] == "a" * 32_767
    assert "".join(text for kind, text in found["notes"] if kind in ("warning", "continued")) == "w" * 40_000
    assert "price has more" in found["notes"][-1][1]
    before = Path("a.xlsx").read_bytes()
    with pytest.raises(FallenAngelError, match=r"Row 3 .* 32,768 characters in bond"):
        Rows(Held, [FULL, Held("\U0001f600" * 16_384)]).to_xlsx("a.xlsx")
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_parquet_is_exact_and_typed_even_when_empty():
    full = table(Rows(Held, [FULL, Held("b")], position=7, warnings=["w"]))
    assert full.to_pylist()[0] == {**vars(FULL), "events": [1, 2]}
    assert json.loads(full.schema.metadata[b"fallenangel"]) == {"position": 7, "warnings": ["w"], "notes": []}
    assert table(Rows(Held, [])).schema == table(Rows(Held, [Held("b")])).schema == full.schema
    prices = [Decimal("5E+14"), Decimal(-1) / 300]
    assert table(Rows(Held, [Held("a", price) for price in prices]))["price"].to_pylist() == prices


@pytest.mark.parametrize("format", ["xlsx", "parquet"])
def test_every_shell_gives_the_same_bytes(harbor, capfdbinary, format):
    getattr(harbor.profile("iboxx-usd", "2020-06"), f"to_{format}")("python")
    assert run(*PROFILE, "--output", f"named.{format}")[:2] == (0, "")
    with pytest.raises(SystemExit):
        main([*PROFILE, "--format", format])
    piped = capfdbinary.readouterr().out
    assert Path("python").read_bytes() == Path(f"named.{format}").read_bytes() == piped


def test_http_gives_the_same_files(harbor):
    with in_process(harbor) as client:
        for format in ("xlsx", "parquet"):
            run(*PROFILE, "--output", f"a.{format}")
            answer = client.get(f"/api/indices/iboxx-usd/profile?as_of=2020-06&format={format}")
            assert answer.content == Path(f"a.{format}").read_bytes()
            assert answer.headers["content-disposition"] == f'attachment; filename="iboxx-usd-profile.{format}"'


@pytest.mark.parametrize(("name", "format"), [("a.CSV", "csv"), ("a.json", "json"), ("a.txt", "table")])
def test_a_suffix_implies_the_format(harbor, name, format):
    assert run(*PROFILE, "--output", name).status == 0
    assert Path(name).read_text() == run(*PROFILE, "--format", format).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--output a.xls", "names no format"),
        ("--output a.csv --format xlsx", "named as csv"),
        ("--output nowhere/a.csv", "no folder nowhere"),
        ("--output . --format csv", "not an ordinary file"),
        ("--output ./in.csv", "would replace in.csv"),
        ("--output fallenangel.db --format csv", "would replace fallenangel.db"),
    ],
)
def test_a_bad_destination_is_refused_before_anything_is_done(flags, cause):
    Path("in.csv").write_bytes(HARBOR.read_bytes())
    status, _, err = run("ingest", "in.csv", *flags.split())
    assert (status, cause in err) == (2, True), err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_a_terminal_gets_no_workbook(monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(SystemExit, match="2"):
        main([*PROFILE, "--format", "xlsx"])
    assert "Give --output FILE.xlsx" in capsys.readouterr().err


def test_parquet_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install" in run("ingest", HARBOR, "--output", "a.parquet").err
    assert not list(Path().iterdir())


def test_a_notebook_shows_the_first_rows_escaped():
    html = Rows(Held, [Held("<b>", weight=0.07)] * 1_000, warnings=[f"<i>{n}" for n in range(15)])._repr_html_()
    assert "<b>" not in html and "<i>" not in html
    assert (html.count("&lt;b&gt;"), html.count("7.0000%"), html.count("&lt;i&gt;")) == (30, 30, 12)
    assert "30 of 1,000 rows" in html and "3 more" in html
