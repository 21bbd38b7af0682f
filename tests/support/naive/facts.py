"""What is true of every bond, given the events that one can see."""

from datetime import date
from itertools import dropwhile, groupby
from operator import itemgetter

DEFAULT_TERMS = {
    "currency": "USD",
    "country": "US",
    "sector": "industrial",
    "debt_type": "senior",
    "coupon_type": "fixed",
    "market": "registered",
    "features": (),
    **dict.fromkeys(["coupon", "maturity", "first_call", "reset_date", "expected_maturity", "twin"]),
    **dict.fromkeys(["accrual_start", "seniority_tier"]),
    "coupon_schedule": (),
    "ex_dividend_days": 0,
}
SENIOR_TIERS = ("SEN", "Preferred", "Bail-in")
SP = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C"
MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C"
SCORES = {symbol: score for scale in (SP, MOODYS) for score, symbol in enumerate(scale.split(), 1)}
SCORES |= {"D": 22, "SD": 22, "RD": 22}
WITHDRAWN = ("NR", "WR", "WD")
SWITCHES = {
    "defaulted": ("defaulted", True),
    "default_cured": ("defaulted", False),
    "traded_flat": ("flat", True),
    "accrual_resumed": ("flat", False),
}


class Bond:
    """A bond has its terms as attributes. It exists from its first mention, and counts once `issued` is set."""

    def __init__(self, name):
        vars(self).update(DEFAULT_TERMS)
        self.name = name
        self.issued = self.ticker = self.parent = self.successor = self.called_for = self.moved_on = None
        self.call = None  # the event that redeems it
        self.issued_before = date.max  # the first settlement of the oldest bond that it carries on
        self.repayments = []  # (event, reason, the share that it left) for each fall in the amount
        self.amount, self.has_amount = 0, False
        self.states_amount = self.exchanged = self.defaulted = self.flat = False
        self.statements = {}  # agency: its latest rating event
        self.ratings = {}  # agency: symbol
        self.ratings_by_day = {}
        self.renames = set()  # (event, old ticker) for each change of the whole ticker that moved it
        self.registrations = set()  # (event, old bond, this one) for each history that it carries on

    @property
    def ticker_debt(self):
        return self.ticker, self.debt_type

    def rate(self, statements, day):
        for event in statements:
            known = self.statements.get(event["agency"])
            if known is None or known["order"] < event["order"]:
                self.statements[event["agency"]] = event
        self.note_ratings(day)

    def note_ratings(self, day):
        self.ratings = {agency: e["rating"] for agency, e in self.statements.items() if e["rating"] not in WITHDRAWN}
        if self.issued or self.registrations:
            self.ratings_by_day[day] = self.ratings

    def receive(self, old, exchange):
        """The new bond's side of an exchange. It can come before the issue."""
        amount = exchange.get("amount", old.amount)
        if amount and not self.states_amount:
            self.amount, self.has_amount = self.amount + amount, True
        if exchange["reason"] != "registration":
            return
        self.registrations.add((exchange["order"], old.name, self.name))
        self.issued_before = min(self.issued_before, old.issued, old.issued_before)
        own = dict(dropwhile(lambda entry: not entry[1], self.ratings_by_day.items()))
        rated_from = next(iter(own), exchange["effective"])
        self.ratings_by_day = {day: ratings for day, ratings in old.ratings_by_day.items() if day < rated_from} | own
        for agency, theirs in old.statements.items():
            ours = self.statements.get(agency)
            if ours is None or ("ticker" in ours and ours["effective"] < theirs["effective"]):
                self.statements[agency] = theirs
        self.note_ratings(exchange["effective"])

    def latest_fall(self, score):
        """The day on which `score` last went from investment grade to high yield; None if it has risen since."""
        was_ig, fall = False, None
        for day, ratings in self.ratings_by_day.items():
            if score(ratings) and score(ratings) <= 10:
                was_ig, fall = True, None
            elif score(ratings) and was_ig:
                fall = fall or day
        return fall

    def is_gone(self, day):
        """Retired for good: a maturity can still be extended."""
        return bool(self.parent or self.successor or (self.called_for and self.called_for <= day))

    def retired_by(self, day):
        return self.is_gone(day) or bool(self.maturity and self.maturity <= day)


def fold(events):
    """The issued bonds, by name."""
    market = Market()
    known = {event["bond"] for event in events if event["type"] == "issued"}
    events = [event for event in events if event["type"] != "funged" or event["bond"] in known]
    for day, of_day in groupby(events, itemgetter("effective")):
        for kind, run in groupby(of_day, itemgetter("type")):
            if kind == "ticker_changed":
                market.change_tickers(list(run))
            else:
                for event in run:
                    APPLY[kind](market, event)
        market.end_day(day)
    return {name: bond for name, bond in market.bonds.items() if bond.issued}


class Market:
    def __init__(self):
        self.bonds = {}
        self.starting_ratings = {}  # ticker_debt: {agency: rating event}
        self.taking_ratings = {}  # bond: the ratings that its new ticker_debt had before today's moves

    def end_day(self, day):
        for bond, theirs in self.taking_ratings.items():
            rated_today = any(e["effective"] == day for e in self.starting_ratings.get(bond.ticker_debt, {}).values())
            if theirs or rated_today:
                bond.statements = theirs | {a: e for a, e in bond.statements.items() if e["effective"] == day}
                bond.note_ratings(day)
        self.taking_ratings = {}

    def bond(self, name):
        if name not in self.bonds:
            self.bonds[name] = Bond(name)
        return self.bonds[name]

    def subjects(self, event):
        if "bond" in event:
            return [self.bond(event["bond"])]
        return [bond for bond in self.bonds.values() if bond.ticker == event["ticker"]]

    def issue(self, event):
        bond = self.bond(event["bond"])
        if bond.issued:
            vars(bond).update(DEFAULT_TERMS)
        self.change_terms(event)
        if bond.ticker != event["ticker"]:
            bond.ticker, bond.moved_on = event["ticker"], event["effective"]
        if not bond.issued:
            bond.issued = event["effective"]
            bond.rate(self.starting_ratings.get(bond.ticker_debt, {}).values(), bond.issued)

    def change_terms(self, event):
        bond, terms = self.bond(event["bond"]), {name: event[name] for name in DEFAULT_TERMS if name in event}
        if "seniority_tier" in terms:
            terms.setdefault("debt_type", "senior" if terms["seniority_tier"] in SENIOR_TIERS else "subordinated")
        if terms.get("debt_type", bond.debt_type) != bond.debt_type:
            bond.moved_on = event["effective"]
        vars(bond).update(terms)
        if "amount" in event:
            self.change_amount(event)

    def change_tickers(self, events):
        """All of one day's changes happen at once, so they never chain."""
        latest = {bond: event for event in events for bond in self.subjects(event) if bond.issued}
        for bond, event in latest.items():
            if "ticker" in event:
                bond.renames.add((event["order"], bond.ticker))
            bond.ticker, bond.moved_on = event["new_ticker"], event["effective"]
            if event.get("takes_ratings"):
                self.taking_ratings[bond] = dict(self.starting_ratings.get(bond.ticker_debt, {}))
        renames = {event["ticker"]: event["new_ticker"] for event in events if "ticker" in event}
        leaving = {key: self.starting_ratings.pop(key) for key in sorted(self.starting_ratings) if key[0] in renames}
        for (ticker, debt_type), statements in leaving.items():
            self.starting_ratings.setdefault((renames[ticker], debt_type), statements)

    def funge(self, event):
        tranche, parent = self.bond(event["bond"]), self.bond(event["parent"])
        while parent.parent:
            parent = parent.parent
        if not tranche.parent and parent is not tranche:
            tranche.parent = parent
            parent.amount += tranche.amount if parent.has_amount else 0
            tranche.amount = 0

    def exchange(self, event):
        old, new = self.bond(event["bond"]), self.bond(event["new_bond"])
        if old.exchanged or old.parent:
            return
        if old.issued:
            new.receive(old, event)
        if "amount" in event and not (old.has_amount and event["amount"] >= old.amount):
            old.amount -= event["amount"] * old.has_amount
            return
        old.exchanged = True
        if event["reason"] == "registration":
            old.successor = new
        else:
            self.call(event)

    def rate(self, event):
        if event["agency"] not in ("sp", "moodys", "fitch"):
            return
        bonds = self.subjects(event)
        if "ticker" in event:
            debt_type = event.get("debt_type", "senior")
            self.starting_ratings.setdefault((event["ticker"], debt_type), {})[event["agency"]] = event
            bonds = [bond for bond in bonds if bond.debt_type == debt_type]
        for bond in bonds:
            bond.rate([event], event["effective"])

    def change_amount(self, event):
        bond = self.bond(event["bond"])
        if event["amount"] < bond.amount:
            bond.repayments.append((event["order"], event.get("reason"), event["amount"] / bond.amount))
        bond.amount, bond.has_amount, bond.states_amount = event["amount"], True, True

    def call(self, event):
        bond = self.bond(event["bond"])
        if not bond.called_for:
            bond.called_for, bond.call = event["effective"], event

    def switch(self, event):
        for bond in self.subjects(event):
            setattr(bond, *SWITCHES[event["type"]])


APPLY = {
    "issued": Market.issue,
    "terms_changed": Market.change_terms,
    "funged": Market.funge,
    "exchanged": Market.exchange,
    "rating_changed": Market.rate,
    "amount_changed": Market.change_amount,
    "called": Market.call,
    **dict.fromkeys(SWITCHES, Market.switch),
}
BOND_EVENTS = {*APPLY, "ticker_changed"}
