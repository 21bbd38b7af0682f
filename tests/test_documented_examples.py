"""The manual's examples are run, and must print what it shows. In the output, `...` stands for anything."""

import doctest
import re
import shlex
import shutil

import pytest

from support.commands import run
from support.manual import blocks, pages_with
from support.paths import ROOT

COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


@pytest.fixture(autouse=True)
def _with_the_examples(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_print_what_is_shown(page, monkeypatch):
    examples = [example for block in blocks(page, "console") for example in COMMAND.findall(block)]
    assert examples
    for command, shown in examples:
        program, *args = shlex.split(command)
        if program == "export":
            monkeypatch.setenv(*args[0].split("="))
            continue
        assert program == "fallenangel"
        _, out, err = run(*args)
        if not doctest.OutputChecker().check_output(shown, out + err, doctest.ELLIPSIS):
            assert out + err == shown, command


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_prints_what_is_shown(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert tried
    assert not failed
