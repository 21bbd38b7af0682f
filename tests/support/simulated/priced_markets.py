"""Random markets of fallen angels with daily prices, in which each bond has some credit event or corporate action."""

from datetime import date, timedelta
from random import Random

from ..naive import INDICES
from ..naive.dates import SCHEDULE, add_months, month_end, month_name, month_number, month_of

#: Memorial Day ends May 2021, July and October end on weekends, and Christmas is a Saturday.
MONTHS = range(month_number("2021-05"), month_number("2021-12") + 1)
#: FTSE's cash stops earning interest in November 2022.
LATER_MONTHS = range(month_number("2022-09"), month_number("2022-12") + 1)
HOLIDAYS = [
    *(date(2021, *day) for day in ((5, 31), (7, 5), (9, 6), (10, 11), (11, 11), (11, 25), (12, 24))),
    *(date(2022, *day) for day in ((9, 5), (10, 10), (11, 11), (11, 24), (12, 26))),
]
_AMOUNT = 2_000_000_000
FATES = (
    "called", "partial_call", "sink", "tap", "defaulted", "flat", "rated_in_default", "funged", "sunk_and_called",
    "flat_and_called", "ex_dividend", "ex_dividend_entrant", "paid_in_kind", "paid_in_kind_and_called", "gone",
    "resized", "registered", "offered", "partly_exchanged",
)  # fmt: skip


def market(seed, months=MONTHS, fates=FATES, currencies=("USD", "USD", "EUR", "GBP"), indices=INDICES):
    """The records of a market with one issuer for each fate. Any of `indices` may have a rebalance called off."""
    rng = Random(seed)
    simulated = _Market(rng, months)
    records = [*simulated.rates(), *simulated.called_off(indices)]
    for number, fate in enumerate(fates):
        records += simulated.bond(f"{fate.upper()}{number}-1", fate, rng.choice(currencies))
    return records


def _event(kind, day, **fields):
    """What takes effect after a month's last close is public by then."""
    return {"type": kind, "effective": day, "announced": min(day, SCHEDULE[month_of(day)]["t"]), **fields}


class _Market:
    def __init__(self, rng, months):
        self.rng, self.months, self.opens = rng, months, month_end(months[0] - 1)
        self.issued, self.fell = month_end(months[0] - 9), self.opens.replace(day=12)
        first = self.opens - timedelta(4)
        self.days = [first + timedelta(n) for n in range((month_end(months[-1]) - first).days + 1)]
        self.open_days = [day for day in self.days if day.weekday() < 5 and day not in HOLIDAYS]

    def walk(self, level, quoted):
        """A value on the first day and on a share of the others."""
        for day in self.open_days:
            level *= self.rng.uniform(0.99, 1.01)
            if day == self.open_days[0] or self.rng.random() < quoted:
                yield day, round(level, 3)

    def rates(self):
        for currency in "EUR", "GBP":
            for day, spot in self.walk(1.25, 0.6):
                forward = round(spot * self.rng.uniform(0.99, 1.01), 5)
                yield _event("fx_quoted", day, currency=currency, spot=spot, forward=forward)
        for currency in self.rng.sample(["USD", "EUR", "GBP"], self.rng.choice([2, 3])):
            for day, _ in self.walk(1, 0.2):
                yield _event("rate_quoted", day, currency=currency, rate=self.rng.randint(-4, 48) / 8)

    def called_off(self, indices):
        for index in indices:
            if self.rng.random() < 0.4:
                month = month_name(self.rng.choice(self.months[1:]))
                yield _event("schedule_changed", self.fell, index=index, month=month, skip=True)

    def maturity(self, early):
        """Coupons crowd the turn of the month. February has day-count rules of its own, and is left out."""
        end = month_end(self.rng.choice([month for month in self.months if month % 6 != 1]) + 12 * 9)
        days = (1, 1, 15, end.day, end.day, self.rng.randint(2, 30))
        return end.replace(day=self.rng.choice((1, 2, 5, 7, 8) if early else days))

    def bond(self, bond, fate, currency):
        terms = {"coupon": self.rng.randrange(16, 80) / 8, "currency": currency, "amount": _AMOUNT}
        terms["maturity"] = self.maturity(early=fate.startswith("ex_dividend"))
        terms["accrual_start"] = add_months(terms["maturity"], -12 * 12)
        terms |= {"ex_dividend_days": 7} if fate.startswith("ex_dividend") else {}
        terms |= {"coupon_type": "pik"} if fate.startswith("paid_in_kind") else {}
        fell = add_months(terms["maturity"], -12 * 9 - 1) if fate == "ex_dividend_entrant" else self.fell
        return [*self.fallen(bond, terms, fell), *self.befall(bond, terms, fate)]

    def issue(self, bond, terms, day):
        yield _event("issued", day, bond=bond, ticker=bond.partition("-")[0], **terms)
        for quoted, bid in self.walk(self.rng.uniform(60, 110), self.rng.choice((0.1, 0.3, 0.8))):
            ask = {"ask": round(bid + 0.5, 3)} if self.rng.random() < 0.7 else {}
            yield _event("priced", quoted, bond=bond, bid=bid, **ask)

    def fallen(self, bond, terms, fell):
        yield from self.issue(bond, terms, self.issued)
        for day, rating in ((self.issued, "BBB"), (fell, "BB")):
            yield _event("rating_changed", day, bond=bond, agency="sp", rating=rating)

    def two_days(self, maturity):
        """Often on or beside a coupon date or the turn of a month, and often close together."""
        rng = self.rng
        coupons = [day for day in self.days if day.day == maturity.day and (day.month - maturity.month) % 6 == 0]
        turns = [month_end(month) for month in self.months[:-1]]
        first = rng.choice(rng.choice((self.open_days[5:-5], turns, coupons or turns))) + timedelta(rng.randint(-1, 1))
        first = max(first, self.opens + timedelta(1))
        return first, first + timedelta(days=rng.choice((1, 9, 45)))

    def befall(self, bond, terms, fate):
        rng, (first, second) = self.rng, self.two_days(terms["maturity"])
        price = {"price": rng.randint(100, 105)} if rng.random() < 0.7 else {}
        match fate:
            case "called" | "paid_in_kind_and_called":
                yield _event("called", first, bond=bond, announced=first - timedelta(rng.choice((3, 30))), **price)
            case "gone":
                reason = rng.choice(({}, *({"reason": each} for each in ("tender", "buyback", "partial_call", "sink"))))
                yield _event("amount_changed", first, bond=bond, amount=0, **reason, **price)
            case "partial_call" | "sink" | "tap":
                step = 300_000_000 if fate == "tap" else -300_000_000
                price = {"price": 103} if fate == "partial_call" else {}
                for times, day in enumerate((first, second), 1):
                    yield _event("amount_changed", day, bond=bond, amount=_AMOUNT + times * step, reason=fate, **price)
            case "resized":
                kind, restated = rng.choice((("amount_changed", {}), ("terms_changed", {"country": "US"})))
                yield _event(kind, first, bond=bond, amount=_AMOUNT // 2, **restated)
                yield _event("amount_changed", second, bond=bond, amount=_AMOUNT // 3, reason="sink")
            case _:
                yield from self.change_standing(bond, terms, fate, first, second)

    def change_standing(self, bond, terms, fate, first, second):
        rng, other = self.rng, bond.replace("-1", "-2")
        match fate:
            case "sunk_and_called":
                yield _event("amount_changed", first, bond=bond, amount=_AMOUNT // 2, reason="sink")
                yield _event("called", second, bond=bond, price=101)
            case "flat_and_called":
                yield _event("traded_flat", first, bond=bond)
                yield _event("called", second, bond=bond, price=40)
            case "defaulted":
                yield _event("defaulted", first, bond=bond)
            case "flat":
                yield _event("traded_flat", first, bond=bond)
                yield _event("accrual_resumed", second, bond=bond)
            case "rated_in_default":
                agency, rating = rng.choice((("sp", "D"), ("sp", "SD"), ("fitch", "RD")))
                yield _event("rating_changed", first, bond=bond, agency=agency, rating=rating)
            case "funged":
                yield from (event for event in self.fallen(other, terms, self.fell) if event["effective"] < first)
                yield _event("funged", first, bond=other, parent=bond)
            case "registered" | "offered" | "partly_exchanged":
                part = {"amount": _AMOUNT // 2} if fate == "partly_exchanged" else {}
                reason = "offer" if fate == "offered" or (part and rng.random() < 0.5) else "registration"
                yield from self.issue(other, terms | part, first)
                yield _event("exchanged", first, bond=bond, new_bond=other, reason=reason, **part)
