"""Small government indices with no market criteria, and ledger lines for their bonds."""

from pathlib import Path

_RULES = """
index = "governments"
name = "Governments"
rating = { method = "first", agencies = ["sp"], best = "AAA", worst = "D", needed = false }
universe = { sectors = ["sovereign"], coupon_types = ["fixed", "zero"], minimum_amount = { USD = 1, EUR = 1, JPY = 1 } }
entry.fall = "not_needed"
returns.days = "weekdays"
"""


def governments(*settings, local_holidays=True):
    """The path of a rulebook that holds every sovereign bond, with some lines of TOML."""
    path = Path(f"governments-{len(list(Path().glob('governments-*')))}.toml")
    holidays = f"returns.local_holidays = {str(local_holidays).lower()}"
    path.write_text(_RULES + "\n".join([holidays, *settings]), encoding="utf-8")
    return str(path)


def sovereign(bond, terms="", day="2020-01-15"):
    """A bond of the country that its name begins with. Unless its terms say otherwise it pays no coupon."""
    usual = "" if "coupon=" in terms else "coupon=0 coupon_type=zero"
    return f"\n{day} issued {bond} country={bond[:2]} sector=sovereign {usual} {terms}\n"
