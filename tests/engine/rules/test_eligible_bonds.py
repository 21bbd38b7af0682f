"""Which bonds each index takes: one table, with a column for each index."""

import pytest

from support.stories import INDICES

# The columns are iboxx-usd, ftse-tw, ftse-tw-select, bloomberg-us and bloomberg-global.
# Each bond falls in March 2020, and "+" says that it is in the profile of April.
KINDS = """
    + + + + +  sector=industrial
    + + + + +  sector=utility
    + + + + +  sector=bank
    + + + + +  sector=insurance
    + + + + +  sector=financial
    - - - - -  sector=sovereign
    - - - - -  sector=agency
    - - - - -  sector=supranational
    - - - - -  sector=regional
    - - - - -  sector=municipal
    - - - - -  sector=collateralized
    + + + + +  debt_type=subordinated
    + + + + +  coupon_type=step
    - + + + +  coupon_type=zero coupon=0
    - + + + +  coupon_type=zero_to_full
    - + + + +  coupon_type=pik
    - - - - -  coupon_type=partial_pik
    - - - - -  coupon_type=floating
    - - - - -  coupon_type=inflation_linked
    + + + + +  coupon_type=fixed_to_fixed reset_date=2030-01-15
    - + + + +  coupon_type=fixed_to_float reset_date=2030-01-15 first_call=2030-01-15
    - - - - -  features=convertible
    - - - - -  features=warrant
    - - - - -  features=preferred
    - - - - -  features=structured
    - - - - -  features=pass_through
    - - - - -  features=contingent_trigger
    + + + + +  features=contingent_discretionary
    + + + - -  features=tax_advantaged
    - + + + +  features=coupons_at_maturity
    + - - - -  features=perpetual maturity=none first_call=2030-01-15
    - - - - -  features=perpetual maturity=none
    + + + + +  features=perpetual maturity=none coupon_type=fixed_to_fixed first_call=2030-01-15 reset_date=2030-01-15
"""
MARKETS = """
    - + + + +  market=144a
    + - - - +  market=reg_s
    + - - - +  market=eurodollar
    - - - - -  market=private
    - - - - -  market=retail
    + + + + +  country=CA
    + - - + +  country=GB
    + - - + +  country=KY
    + - - - -  country=MX
    + - - - -  country=KR
"""
SIZES = """
    + + + + +  amount=500m
    - + + + +  amount=499999999
    - + + + +  amount=300m
    - + - + +  amount=299999999
    - + - + +  amount=250m
    - - - + +  amount=249999999
    - - - + +  amount=150m
    - - - - -  amount=149999999
    - - - - -  amount=none
    - - - - +  currency=EUR amount=150m
    - - - - -  currency=EUR amount=149m
    - - - - +  currency=EUR amount=1bn
    - - - - +  currency=GBP amount=150m
    - - - - -  currency=GBP amount=149m
    - - - - +  currency=CHF amount=150m
    - - - - -  currency=CHF amount=149m
    - - - - +  currency=DKK amount=500m
    - - - - -  currency=DKK amount=499m
    - - - - +  currency=NOK amount=500m
    - - - - -  currency=NOK amount=499m
    - - - - +  currency=SEK amount=1bn
    - - - - -  currency=SEK amount=999m
    - - - - -  currency=JPY amount=100bn
"""
LIVES = """
    + + + + +  maturity=2021-09-30
    - + + + +  maturity=2021-09-29
    - + + + +  maturity=2021-03-31
    - - - - -  maturity=2021-03-30
    - + + + +  coupon_type=fixed_to_fixed reset_date=2021-03-31
    - - - - -  coupon_type=fixed_to_fixed reset_date=2021-03-30
    - + + + +  coupon_type=fixed_to_float reset_date=2021-03-31
    - - - - -  coupon_type=fixed_to_float reset_date=2021-03-30
    - - - + +  maturity=2022-01-15 sink_schedule=2020-07-15=90
    - - - + +  maturity=2022-01-15 sink_schedule=2020-07-15=900000000
    + + + + +  maturity=2025-01-15 sink_schedule=2020-07-15=10
"""
# S&P rated the bond BBB before.
RATINGS = """
    - - - - -  sp=BBB-
    + + + + +  sp=BB+
    + + + + +  sp=B-
    - + - + -  sp=CCC+
    - + - + -  sp=C
    - - - - -  sp=SD
    - - - - -  sp=D
    - - - - -  sp=NR
    + + + + +  sp=NR moodys=Ba1
    - + - + -  sp=NR moodys=Ca
    - - - + -  sp=NR moodys=C
    + - - + +  sp=NR fitch=BB+
    + - - + +  sp=BBB- moodys=Ba1
    + - - + +  sp=BB+ moodys=Baa3
    - - - + +  sp=BB moodys=A1
    - + + + +  sp=BB fitch=A
    - - - - -  sp=BB+ moodys=Baa3 fitch=BBB-
    + - - - -  sp=B moodys=Baa3 fitch=BBB-
    + - - + +  sp=BB+ moodys=Baa3 fitch=BB+
    - + + + -  sp=B- moodys=Caa1
    + + - + -  sp=CCC+ moodys=B2
    + + + + +  sp=B- moodys=B3 fitch=CCC+
    - + + + -  sp=B- moodys=C
    - + + + +  sp=BB+ moodys=Ba1 fitch=RD
    - + + - -  sp=BB+ moodys=Ba1 fitch=D
"""


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize(
    "table", [KINDS, MARKETS, SIZES, LIVES, RATINGS], ids=["kinds", "markets", "sizes", "lives", "ratings"]
)
def test_an_index_takes_the_bonds_marked_in_its_column(replay, table, index):
    rows = {f"ROW{number}-1": line.split(maxsplit=5) for number, line in enumerate(table.strip().splitlines())}
    ledger = "\n".join(f"2020-03-10 fell {bond} {row[5]}" for bond, row in rows.items())

    members = replay(index, ledger).members("2020-04")

    taken = {row[5]: "+" if bond in members else "-" for bond, row in rows.items()}
    assert taken == {row[5]: row[INDICES.index(index)] for row in rows.values()}
