"""Advice on installing must work, and the name fallenangel is not ours on PyPI."""

import re
import shlex
import sys
import tomllib

import pytest

from fallenangel.events.extras import PACKAGES, how_to_install
from support.commands import run
from support.paths import ROOT

EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


@pytest.mark.parametrize("extra", sorted((EXTRAS.keys() | PACKAGES.keys()) - {"dev"}))
def test_the_advice_installs_the_extras_own_packages(extra):
    command = how_to_install(extra).partition("with: ")[2]
    assert shlex.split(command) == [sys.executable, "-m", "pip", "install", *EXTRAS[extra]]


@pytest.mark.parametrize("module", ["fastapi", "starlette", "uvicorn"])
def test_serve_without_its_extra_says_what_to_install(module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = run("serve")
    assert (status, module in err, how_to_install("server") in err) == (1, True, True)


def test_no_message_or_page_asks_pip_for_our_name():
    folders = ("app", "docs", "engine", "events", "replay", "store")
    files = [*ROOT.glob("*.md"), *(file for folder in folders for file in (ROOT / folder).rglob("*"))]
    texts = {file: file.read_text() for file in files if file.suffix in (".py", ".md", ".html")}
    from_an_index = re.compile(r"(install ['\"]?fallenangel|fallenangel\[)(?!\S* @ git\+)")
    assert [file for file, text in texts.items() if from_an_index.search(text)] == []
