"""A bond that is exchanged, or whose amount falls to nothing, during July 2024."""

import pytest
from pytest import approx

from support.returns import DAY, OPENING, fallen

LINES = f"""{fallen()}
    2024-07-08 priced ACME-1 bid=95
    2024-07-10 issued ACME-2 sp=BB
    2024-07-31 priced ACME-1 bid=70
    2024-07-31 priced ACME-2 bid=80
    2024-07-10 """
HELD = 3 + 16 * DAY


@pytest.mark.parametrize("index", ["iboxx-usd", "ftse-tw"])
@pytest.mark.parametrize(
    ("news", "closing"),
    [
        ("amount_changed ACME-1 amount=0 reason=tender price=101", 101 + 175 * DAY),
        ("amount_changed ACME-1 amount=0 reason=buyback", 95 + 175 * DAY),
        ("amount_changed ACME-1 amount=0", 95 + 175 * DAY),
        ("amount_changed ACME-1 amount=0 reason=sink", 100 + 175 * DAY),
        ("amount_changed ACME-1 amount=600m price=101", 70 + HELD),
        ("exchanged ACME-1 new_bond=ACME-2 reason=registration", 80 + HELD),
        ("exchanged ACME-1 new_bond=ACME-2 reason=offer", 95 + 175 * DAY),
        ("exchanged ACME-1 new_bond=ACME-2 reason=offer amount=300m", 70 + HELD),
        ("exchanged ACME-1 new_bond=ACME-2 reason=registration amount=300m", 70 + HELD),
        ("exchanged ACME-1 new_bond=ACME-2 reason=registration\n2024-07-20 called ACME-2 price=99", 102 + 5 * DAY),
    ],
)
def test_its_closing_value(story, index, news, closing):
    assert story(LINES + news).growth(index) == approx(closing / OPENING)
