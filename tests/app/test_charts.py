"""Charts: safe to put in a page, the same every time, and never half written."""

from datetime import date, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fallenangel import FallenAngelError
from fallenangel.app.charts import level_chart, save_chart


def daily(*values):
    return [(date(2020, 3, 2) + timedelta(days=n), value) for n, value in enumerate(values)]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_chart_has_round_values_dates_a_legend_and_a_title():
    shown = texts(level_chart("Harbor", {"Total": daily(100, 93.7, 118.2), "Price": daily(100, 92.1, 111)}))

    assert {"90", "100", "110", "120", "2020-03-03", "Total", "Price", "Harbor"} <= set(shown)


def test_text_stays_text_and_nothing_styles_the_page_around_it():
    name = '_<script>"$a$" & 日本'

    svg = level_chart(f"{name}\0", {name: daily(1, 2)})

    assert {name, f"{name}\\u0000"} <= set(texts(svg))
    assert svg.startswith("<svg ")
    assert "<script" not in svg
    assert "style" not in svg


@pytest.mark.parametrize("name", ["US$ fallen angels, 3% cap, US$ 300m", r"$\frac$ \$ \\$ x^_{", "_$$ #1 & ~"])
@pytest.mark.parametrize("small", [False, True])
def test_a_name_is_drawn_as_typed_and_never_as_a_formula(name, small):
    assert texts(level_chart(name, {name: daily(1, 2)}, small=small)).count(name) == 2


@pytest.mark.parametrize("file", ["a.png", "a.pdf"])
def test_a_name_with_dollar_signs_is_drawn_in_every_format(file):
    save_chart(file, "US$ 3% cap, US$ 300m", {"US$ 3% US$": daily(1, 2)})

    assert Path(file).stat().st_size


def test_a_long_title_is_wrapped_and_loses_nothing():
    title = ", ".join(["US$ 3% cap"] * 15)

    lines = [text for text in texts(level_chart(title, {"Total": daily(1, 2)})) if "cap" in text]

    assert (len(lines) > 1, " ".join(lines)) == (True, title)


@pytest.mark.parametrize(("values", "shown"), [((), "Nothing to show"), ((100,), "100"), ((0, 0, 0), "0.00")])
def test_an_empty_a_one_point_and_a_flat_series_are_drawn(values, shown):
    assert shown in texts(level_chart("Harbor", {"Total": daily(*values)}))


@pytest.mark.parametrize(("name", "mark"), [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_a_file_has_the_format_of_its_name_and_the_same_bytes_each_time(name, mark):
    drawings = []
    for _ in range(2):
        save_chart(name, "Harbor", {"Total": daily(100, 101)})
        drawings.append(Path(name).read_bytes())

    assert drawings[0].startswith(mark)
    assert drawings[0] == drawings[1]


@pytest.mark.parametrize(("name", "why"), [("a.db", "ends in .svg"), ("taken.svg", "Cannot write taken.svg")])
def test_a_file_that_cannot_be_drawn_is_named_and_nothing_is_left(name, why):
    Path("taken.svg").mkdir()

    with pytest.raises(FallenAngelError, match=why):
        save_chart(name, "Harbor", {})

    assert list(Path().iterdir()) == [Path("taken.svg")]
