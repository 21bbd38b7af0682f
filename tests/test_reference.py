"""The generated parts of the manual are current."""

import pytest

from support.reference.pages import GENERATED


@pytest.mark.parametrize("path", GENERATED, ids=lambda path: path.name)
def test_a_generated_file_is_current(path):
    assert path.read_text(encoding="utf-8") == GENERATED[path](), "Run `python -m support.reference` in tests/."
