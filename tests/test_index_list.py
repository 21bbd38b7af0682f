from fallenangel.replay.rulebooks import SHIPPED
from support.index_list import COMPARED, PAGE, index_list


def test_the_page_lists_every_index_as_its_rulebook_has_it():
    page = PAGE.read_text(encoding="utf-8")
    assert page == index_list(), "Run `python -m support.index_list` in tests/."
    assert [name for name in SHIPPED if f"`{name}`" not in page] == []
    assert set(COMPARED) <= set(SHIPPED)
