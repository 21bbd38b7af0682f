from fallenangel.replay.rulebooks import SHIPPED
from support.reference.index_list import COMPARED, PAGE


def test_the_page_lists_every_index():
    page = PAGE.read_text(encoding="utf-8")
    assert [name for name in SHIPPED if f"`{name}`" not in page] == []
    assert set(COMPARED) <= set(SHIPPED)
