"""A change of terms does not rewrite what the bond has already paid that month."""

import pytest
from pytest import approx

from support.returns import DAY, OPENING, fallen

OPENINGS = {"iboxx-usd": OPENING, "ftse-tw": OPENING, "bloomberg-us": OPENING + DAY}
EXTENDED = "terms_changed ACME-1 maturity=2046-03-01 accrual_start=2024-07-15"


@pytest.mark.parametrize("index", OPENINGS)
@pytest.mark.parametrize(
    ("ledger", "closing"),
    [
        (f"2024-07-22 {EXTENDED}", 90 + 3 + 16 * DAY),
        (f"2024-07-15 {EXTENDED}", 90 + 3 + 16 * DAY),
        ("2024-07-22 terms_changed ACME-1 coupon=9", 90 + 3 + 16 * 9 / 360),
        ("2024-07-10 terms_changed ACME-1 coupon=9", 90 + 4.5 + 16 * 9 / 360),
        (
            f"2024-07-10 amount_changed ACME-1 amount=800m reason=sink\n2024-07-22 {EXTENDED}",
            0.8 * (90 + 3 + 16 * DAY) + 0.2 * (100 + 175 * DAY),
        ),
    ],
)
def test_a_payment_keeps_the_terms_in_force_the_day_before_it(story, index, ledger, closing):
    assert story(fallen() + ledger).growth(index) == approx(closing / OPENINGS[index], abs=1e-12)
