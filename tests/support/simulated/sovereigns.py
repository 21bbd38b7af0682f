"""Small simulated histories of government markets, whose sizes and ratings keep crossing the indices' thresholds."""

from datetime import timedelta
from random import Random

from ..naive.dates import SCHEDULE, add_months, month_end, month_name, month_number
from ..naive.markets import CURRENCY, INDICES
from .histories import delivered

MONTHS = 72
_SPOTS = {"EUR": 1.2, "JPY": 0.01, "PLN": 0.25, "ZAR": 0.1, "THB": 0.03, "SEK": 0.1, "CZK": 0.04, "HUF": 0.004}
_SYMBOLS = {"sp": ["AA", "A-", "A-", "BBB+", "BBB-", "BB+", "BB"], "moodys": ["Aa2", "A3", "A3", "Baa1", "Baa3", "Ba1"]}


def sovereign_history(seed, index):
    """Files of records in order of arrival, and the first month of the history."""
    rng = Random(seed)
    first = rng.randint(month_number("2009-01"), month_number("2022-06"))
    return delivered(rng, list(_History(rng, INDICES[index], first).records())), first


class _History:
    def __init__(self, rng, index, first):
        self.rng, self.index, self.first = rng, index, first
        self.start = month_end(first - 1) + timedelta(3)

    def day(self):
        """Often at a review, and mostly within days of a fixing or of T."""
        month = self.first + self.rng.randrange(1, MONTHS)
        if self.rng.random() < 0.3:
            month += (2 - month) % 6
        anchor = SCHEDULE[month][self.rng.choice(["ftse_fixing", "t"])]
        return anchor + timedelta(self.rng.choice([-9, -2, -1, 0, 0, 1]))

    def records(self):
        rng = self.rng
        for currency, spot in _SPOTS.items():
            for day in [self.start if rng.random() < 0.9 else self.day(), self.day()]:
                yield _event("fx_quoted", day, currency=currency, spot=round(spot * rng.uniform(0.7, 1.3), 6))
        for country in rng.sample(sorted(CURRENCY), 5):
            yield from self.bonds(country)
            yield from self.ratings(country)
            yield from self.rulings(country)

    def amount(self, country):
        dollars = self.index.sizes["USD"] * self.rng.choice([0.02, 0.1, 0.2, 0.4, 0.6, 1.1])
        return int(dollars / _SPOTS.get(CURRENCY[country], 1))

    def bonds(self, country):
        rng = self.rng
        for number in range(rng.randint(2, 4)):
            bond, day = f"{country}-{number}", self.day() if number and rng.random() < 0.5 else self.start
            kind = "inflation_linked" if self.index.linked != (rng.random() < 0.1) else "fixed"
            yield _event(
                "issued", day, bond=bond, ticker=f"{country} GOVT", amount=self.amount(country), coupon=0,
                maturity=add_months(day, rng.choice([30, 50, 200, 200])), sector="sovereign", country=country,
                currency=CURRENCY[country] if rng.random() < 0.9 else "JPY", coupon_type=kind,
            )  # fmt: skip
            yield _event("priced", self.day(), bond=bond, bid=rng.randint(60, 130))
            for later in (each for each in (self.day(), self.day()) if each > day + timedelta(40)):
                if rng.random() < 0.6:
                    yield _event("amount_changed", later, bond=bond, amount=self.amount(country))
                else:
                    yield _event("central_bank_held", later, bond=bond, amount=self.amount(country) // 4)

    def ratings(self, country):
        rng = self.rng
        for agency, symbols in _SYMBOLS.items():
            yield _event("rating_changed", self.start, country=country, agency=agency, rating=rng.choice(symbols[:4]))
            for _ in range(rng.randint(1, 5)):
                scope = rng.choice([{}, {}, {"scope": "local"}, {"scope": "foreign"}])
                yield _event(
                    "rating_changed", self.day(), country=country, agency=agency, rating=rng.choice(symbols), **scope
                )

    def rulings(self, country):
        rng = self.rng
        for day in rng.sample([self.start, self.start, self.day(), self.day()], rng.randint(0, 2)):
            stated = {"accessibility": rng.choice([0, 1, 2, 2, 2]), "emerging": True}
            yield _event("market_classified", day, country=country, linked=self.index.linked, **stated)
        if rng.random() < 0.4:
            day, decision = self.day(), rng.choice(["admit", "admit", "remove"])
            month = month_name(day.year * 12 + day.month + rng.randint(1, 4))
            phased = {"phase_in_months": rng.choice([3, 12])} if decision == "admit" and rng.random() < 0.6 else {}
            yield _event(
                "market_decided", day, index=self.index.decided_as, country=country, decision=decision, month=month,
                **phased,
            )  # fmt: skip


def _event(kind, day, **fields):
    return {"type": kind, "effective": day, **fields}
