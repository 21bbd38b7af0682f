"""What happens in a simulated history, before any of it is reported late or wrongly."""

from collections import defaultdict
from datetime import date, timedelta

from ..naive import SETTINGS
from ..naive.dates import SCHEDULE, add_months, month_end, month_name, month_of
from ..naive.facts import MOODYS, SENIOR_TIERS, SP

MILLIONS = [0, 100, 149, 150, 249, 250, 299, 300, 499, 500, 500, 501, 750, 1000]
GAPS = [0, 0, 1, 1, 2, 3, 6, 11, 12, 13, 14, 24, 36, 52, 53, 54, 55, 59, 60, 61, 62]
EXCHANGES = ["registration", "registration", "offer"]
ODD_TERMS = [
    *({"market": market} for market in ["144a", "144a", "reg_s", "eurodollar", "private"]),
    *({"country": country} for country in ["CA", "GB", "GB", "FR", "MX", "HR"]),
    *({"currency": "EUR"} for _ in range(3)),
    *({"features": [name]} for name in ["convertible", "tax_advantaged", "contingent_discretionary"]),
    *({"coupon_type": kind} for kind in ["step", "pik", "pik", "floating"]),
    *({"ex_dividend_days": days} for days in [7, 20, 20]),
    {"coupon_type": "zero", "coupon": 0},
    {"sector": "agency"},
]
CALLABLE_TERMS = [
    {"sector": "bank"},
    {"sector": "bank", "coupon_type": "fixed_to_float"},
    {"sector": "insurance", "coupon_type": "fixed_to_float", "features": ["hybrid_capital"]},
    {"coupon_type": "fixed_to_fixed"},
    {"coupon_type": "fixed_to_fixed", "features": ["perpetual"]},
    {"features": ["perpetual"]},
    *({"sector": "bank", "coupon_type": "fixed_to_float", "seniority_tier": t} for t in ["T2 callable", "Bail-in"]),
    {"sector": "insurance", "coupon_type": "fixed_to_float", "seniority_tier": "T1", "features": ["perpetual"]},
    *({"seniority_tier": tier} for tier in ["Hybrid", "Non-hybrid"]),
]


class Stories:
    def __init__(self, rng, indices, first, last):
        self.rng, self.indices, self.first, self.last = rng, list(indices), first, last
        self.settings = [SETTINGS[index] for index in indices]
        self.records, self.issues = [], {}
        self.falls = defaultdict(lambda: first + rng.randint(4, 40))
        # Ten issuers must last, in some histories, for FTSE's holding limit to bite.
        crowded = rng.random() < 0.3
        self.tickers = [f"T{number}" for number in range(14 if crowded else rng.randint(5, 9))]
        self.agencies = defaultdict(lambda: rng.sample(["sp", "moodys", "fitch"], rng.randint(1, 3)))
        self.steady = self.tickers[2:] if crowded else self.tickers[-1:]
        self.agencies |= {ticker: ["sp"] for ticker in self.steady}

    def tell_all(self, coincidences):
        rng = self.rng
        for ticker in self.tickers:
            self.begin(ticker)
        for coincidence in coincidences:
            coincidence(self, self.steady[-1])
        plots = [self.swing, self.dip, self.resize, self.new_issue, self.move, self.rename] * 2
        plots += [self.selective_default, self.default, self.call, self.funge, self.amend, self.committee] * 2
        plots += [self.twin, self.reschedule, self.restate, self.swing, self.new_issue]
        plots += [self.exchange, self.exchange, self.exchange, self.reschedule]
        lively = [name for name, terms in self.issues.items() if terms["ticker"] not in self.steady]
        for _ in range(rng.randint(8, 14) + len(lively) * 3 // 2):
            bond = rng.choice(lively if rng.random() < 0.9 else list(self.issues))
            month = self.falls[self.issues[bond]["ticker"]] + rng.choice(GAPS)
            rng.choice(plots)(bond, month if rng.random() < 0.7 else rng.randint(self.first, self.last))
        self.quote()

    def day(self, month):
        rng = self.rng
        if rng.random() < 0.4:
            return month_end(month).replace(day=rng.choice([1, 10, 10, 15]))
        return rng.choice([*SCHEDULE[month].values(), month_end(month)]) + timedelta(rng.choice([-1, 0, 0, 0, 1]))

    def tell(self, kind, when, **fields):
        """Adds a record on a day, or somewhere in a month."""
        record = {"type": kind, "effective": self.day(when) if isinstance(when, int) else when}
        if kind not in ("priced", "fx_quoted") and self.rng.random() < 0.15:
            record["announced"] = record["effective"] + timedelta(self.rng.choice([-40, -5, -1, 1, 2, 5, 40]))
        if month_of(record["effective"]) <= self.last:
            self.records.append(record | fields)

    def either(self, bond):
        return self.rng.choice([{"bond": bond}, {"ticker": self.issues[bond]["ticker"]}])

    def rate(self, subject, when, scores, agencies=None):
        ticker = subject.get("ticker") or self.issues[subject["bond"]]["ticker"]
        day = self.day(when) if isinstance(when, int) else when
        for agency in agencies or self.agencies[ticker]:
            symbol = (MOODYS if agency == "moodys" else SP).split()[self.rng.choice(scores) - 1]
            self.tell("rating_changed", day, **subject, agency=agency, rating=symbol)

    def issue(self, ticker, month, **given):
        rng, day = self.rng, self.day(month)
        plain = ticker in self.steady
        due = month_end(month + (240 if plain else rng.choice([240, 240, 180, rng.randint(30, 110)])))
        # 30/360 has several readings at the end of February, so no coupon falls there.
        due = due.replace(day=rng.choice([1, 15, 15 if due.month in (2, 8) else due.day]))
        terms = {"ticker": ticker, "coupon": rng.choice([3.5, 6, 7.25]), "maturity": due}
        terms["amount"] = rng.choice([500, 750, 2000] if plain or rng.random() < 0.75 else MILLIONS) * 10**6
        terms["accrual_start"] = _coupon_date(due, (month_of(day) - month_of(due) - 1) // 6 * 6)
        if not plain:
            terms |= {"debt_type": "subordinated"} if rng.random() < 0.15 else {}
            terms |= self.suited(day, due)
            terms |= rng.choice(ODD_TERMS) if rng.random() < 0.25 else self.callable(due) if rng.random() < 0.2 else {}
        if "seniority_tier" in terms:
            terms.pop("debt_type", None)
        if "perpetual" in terms.get("features", ()):
            del terms["maturity"]
        if rng.random() < 0.02:
            del terms["amount"]
        return self.issue_on(day, terms | given)

    def issue_on(self, day, terms):
        name = f"B{len(self.issues)}"
        self.issues[name] = terms
        self.tell("issued", day, bond=name, **terms)
        return name

    def suited(self, day, due):
        """Terms that only some of the indices take or tell apart."""
        rng, terms, last_coupon = self.rng, {}, (month_of(day) - month_of(due)) // 6 * 6
        if any(index.currency != "USD" for index in self.settings):
            terms["currency"] = rng.choice(["USD", "USD", "EUR", "EUR", "GBP", "CHF"])
        if any(index.par_cap for index in self.settings) and rng.random() < 0.3:
            terms["amount"] = rng.choice([6, 9, 14, 15, 40]) * 10**9
        if any(index.best == 1 for index in self.settings) and rng.random() < 0.15:
            terms["features"] = ["tax_advantaged"]
        if any(index.deferred is not None for index in self.settings) and rng.random() < 0.4:
            full = _coupon_date(due, last_coupon + rng.choice([12, 24]))
            zero_to_full = {"coupon_type": "zero_to_full", "coupon": 0, "coupon_schedule": f"{full}=8"}
            return terms | rng.choice([zero_to_full, {"coupon_type": "pik"}, {"coupon_type": "step"}])
        if rng.random() < 0.1:
            terms["accrual_start"] = _coupon_date(due, last_coupon + 6)
        return terms

    def callable(self, due):
        terms = self.rng.choice(CALLABLE_TERMS)
        call = _coupon_date(due, -self.rng.choice([6, 12, 24, 30] if due.day > 15 else [6, 12, 24]))
        return terms | {"first_call": call} | ({"reset_date": call} if "coupon_type" in terms else {})

    def begin(self, ticker):
        rng = self.rng
        count = 1 if ticker in self.steady else rng.randint(2, 3)
        bonds = [self.issue(ticker, self.first + rng.randint(0, 2)) for _ in range(count)]
        fall = self.falls[ticker]
        debt_types = sorted({_debt_type(self.issues[bond]) for bond in bonds})
        subjects = [{"ticker": ticker, "debt_type": debt_type} for debt_type in debt_types]
        subjects = subjects if rng.random() < 0.6 else [{"bond": bond} for bond in bonds]
        born_hy = ticker not in self.steady and rng.random() < 0.15
        for subject in subjects:
            self.rate(subject, self.first + rng.randint(0, 1), [12, 14] if born_hy else [7, 9, 10, 10])
            scores = [11, 12] if ticker in self.steady else [10, 11, 11, 12, 12, 13, 14, 16]
            self.rate(subject, fall + (rng.choice(GAPS) if rng.random() < 0.2 else 0), scores)

    def swing(self, bond, month):
        subject = self.either(bond)
        self.rate(subject, month, [9, 10])
        self.rate(subject, month + self.rng.choice(GAPS[:12]), [11, 12, 13])

    def dip(self, bond, month):
        subject, agency = self.either(bond), self.rng.choice(self.agencies[self.issues[bond]["ticker"]])
        if self.rng.random() < 0.3:
            self.tell("rating_changed", month, **subject, agency=agency, rating=self.rng.choice(["NR", "WR", "WD"]))
        else:
            self.rate(subject, month, [16, 17, 17, 20, 21])
        self.rate(subject, month + self.rng.choice(GAPS[:11]), [12, 15, 16])

    def selective_default(self, bond, month):
        agency, symbol = self.rng.choice([("sp", "SD"), ("sp", "SD"), ("fitch", "RD"), ("sp", "D"), ("fitch", "D")])
        subject, month = self.either(bond), month + self.rng.choice([0, 24, 36])
        self.tell("rating_changed", month, **subject, agency=agency, rating=symbol)
        self.rate(subject, month + self.rng.choice([0, 1, 1, 1, 2]), [14, 16], [agency])

    def default(self, bond, month):
        start, stop = self.rng.choice([("defaulted", "default_cured")] * 2 + [("traded_flat", "accrual_resumed")])
        self.tell(start, month, **self.either(bond))
        if self.rng.random() < 0.8:
            self.tell(stop, month + self.rng.choice(GAPS[:11]), **self.either(bond))

    def resize(self, bond, month):
        for reason in self.rng.choice(["buyback", "tender", "partial_call"]), "tap":
            millions = self.rng.choice(MILLIONS[9:] if reason == "tap" else MILLIONS)
            millions *= reason == "tap" or self.rng.random() < 0.8
            if millions and self.rng.random() < 0.2:
                self.tell("terms_changed", month, bond=bond, amount=millions * 10**6, country="US")
            else:
                why = self.rng.choice([{"reason": reason}, {"reason": reason, "price": 102}, {}])
                self.tell("amount_changed", month, bond=bond, amount=millions * 10**6, **why)
            month += self.rng.choice(GAPS[:11])

    def exchange(self, bond, month):
        """The new bond is mostly issued on the day, and sometimes with no amount or rating of its own."""
        rng, old = self.rng, self.issues[bond]
        latest = min(self.last, month_of(old.get("maturity", date.max)) - 2)
        if len(self.issues) >= 40 or not self.first + 3 < month < latest:
            return
        day, part = self.day(month), rng.choice([{}, {}, {"amount": rng.choice([100, 300, 500]) * 10**6}])
        terms = old | part | rng.choice([{}, {"market": "registered"}])
        if rng.random() < 0.3:
            terms.pop("amount", None)
        new = self.issue_on(day + timedelta(rng.choice([0, 0, 0, 0, 0, -3, -40, 2])), terms)
        if rng.random() < 0.5:
            self.rate({"bond": new}, day, [11, 12, 13])
        self.tell("exchanged", day, bond=bond, new_bond=new, reason=rng.choice(EXCHANGES), **part)
        if rng.random() < 0.5:
            rng.choice([self.swing, self.dip, self.exchange])(new, month + rng.choice(GAPS[2:12]))

    def call(self, bond, month):
        for _ in range(self.rng.choice([1, 1, 1, 2])):
            announced = self.day(month)
            effective = announced + timedelta(self.rng.choice([0, 1, 3, 30, 60]))
            self.tell("called", effective, announced=announced, bond=bond, price=101)

    def new_issue(self, bond, month):
        if len(self.issues) < 35 and month < self.last:
            name = self.issue(self.issues[bond]["ticker"], month)
            if self.rng.random() < 0.7:
                self.rate({"bond": name}, month + self.rng.choice([-1, 0, 0, 0, 1, 2, 3]), [11, 12, 13])

    def twin(self, bond, month):
        if len(self.issues) < 35 and month < self.last:
            month = self.rng.choice([self.first, month])
            self.issue(self.issues[bond]["ticker"], month, market="reg_s", twin=bond)

    def other_ticker(self, ticker):
        return self.rng.choice([name for name in [*self.tickers[:6], "N1", "N2", f"{ticker}X"] if name != ticker])

    def move(self, bond, month):
        if self.rng.random() < 0.3:
            debt_type = "senior" if _debt_type(self.issues[bond]) != "senior" else "subordinated"
            self.tell("terms_changed", month, bond=bond, debt_type=debt_type)
        else:
            new = self.other_ticker(self.issues[bond]["ticker"])
            self.tell("ticker_changed", month, bond=bond, new_ticker=new, **self.whose_ratings())

    def whose_ratings(self):
        return self.rng.choice([{}, {}, {"takes_ratings": True}])

    def rename(self, bond, month):
        old, day = self.issues[bond]["ticker"], self.day(month)
        new = self.other_ticker(old)
        self.tell("ticker_changed", day, ticker=old, new_ticker=new, **self.whose_ratings())
        self.agencies.setdefault(new, self.agencies[old])
        self.falls.setdefault(new, self.falls[old])
        if self.rng.random() < 0.15:
            self.tell("ticker_changed", day, ticker=new, new_ticker=self.rng.choice([old, f"{new}Y"]))
        elif self.rng.random() < 0.8:  # later plots mostly use the new name
            self.issues = {n: t | {"ticker": new} if t["ticker"] == old else t for n, t in self.issues.items()}

    def funge(self, bond, month):
        for _ in range(self.rng.choice([1, 1, 2])):
            others = [name for name in self.issues if name != bond]
            siblings = [name for name in others if self.issues[name]["ticker"] == self.issues[bond]["ticker"]]
            parent = self.rng.choice(siblings if siblings and self.rng.random() < 0.6 else others)
            self.tell("funged", month, bond=bond, parent=parent)
            bond, month = parent, month + self.rng.choice([0, 0, 1, 12])

    def amend(self, bond, month):
        changes = [{"market": "registered"}, {"market": "144a"}, {"country": "US"}, {"country": "GB"}]
        if "maturity" in self.issues[bond]:
            changes += [{"maturity": add_months(self.issues[bond]["maturity"], 60)}] * 2
        self.tell("terms_changed", month, bond=bond, **self.rng.choice(changes))

    def restate(self, bond, month):
        if month_of(self.issues[bond].get("maturity", month_end(self.last))) > month + 1:
            self.tell("issued", month, bond=bond, **self.issues[bond] | {"amount": self.rng.choice(MILLIONS) * 10**6})

    def committee(self, bond, month):
        decision, release = self.rng.choice(["include", "exclude"]), month + self.rng.choice(GAPS[2:12])
        for index in self.rng.sample(self.indices, (len(self.indices) + 1) // 2):
            self.tell("committee_decided", month, index=index, bond=bond, decision=decision, note="simulated")
            self.tell("committee_decided", release, index=index, bond=bond, decision="release", note="simulated")

    def reschedule(self, bond, month):
        # A Tuesday late in any month but December is followed by a business day, whatever the calendar.
        tuesday = next(d for n in range(20, 27) if (d := month_end(month).replace(day=n)).weekday() == 1)
        change = {"skip": True} if tuesday.month == 12 or self.rng.random() < 0.5 else {"cutoff": tuesday}
        for index in self.rng.sample(self.indices, (len(self.indices) + 1) // 2):
            when = month + self.rng.choice([-1, 0, 0, 1])
            self.tell("schedule_changed", when, index=index, month=month_name(month + 1), **change)

    def quote(self):
        rng = self.rng
        for bond in self.issues:
            for _ in range(rng.choice([0, 2, 4])):
                day, bid = self.day(rng.randint(self.first, self.last)), rng.randint(160, 440) / 4
                self.tell("priced", day, bond=bond, bid=bid, **rng.choice([{}, {"ask": bid + 1.5}]))
                if rng.random() < 0.1:
                    self.tell("priced", day, bond=bond, bid=bid + 3)
        for month in rng.choice([self.first, self.first, self.first + 40]), rng.randint(self.first + 40, self.last):
            for currency in "EUR", "GBP", "CHF":
                self.tell("fx_quoted", month, currency=currency, spot=rng.randint(95, 135) / 100)


def _debt_type(terms):
    return terms.get("debt_type", "senior" if terms.get("seniority_tier", "SEN") in SENIOR_TIERS else "subordinated")


def _coupon_date(due, months):
    day = add_months(due, months)
    return month_end(month_of(day)) if due.day > 15 else day
