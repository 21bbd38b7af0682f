"""A small language for stories about bonds, so that a test reads like a ledger.

A line is `DAY VERB [SUBJECT] [key=value ...]`, and `#` starts a comment:

    2020-03-10 fell    ACME-1 amount=500m      # issued at BBB in January 2015, and cut to BB on this day
    2021-01-15 issued  ACME-2 sp=BB
    2021-02-10 rated   ACME   sp=B moodys=B2
    2021-06-15 called  ACME-1 announced=2021-05-14

A subject with a hyphen is a bond, whose ticker is what comes before the hyphen; any other subject is a ticker.
The verb is an event type, `rated` or `fell`, and the keys are that event's fields or the names of agencies.
Unless the line says otherwise, a bond is USD 1bn of 6% notes due in 2045; `none` leaves a term out.
"""

import shlex
from datetime import date
from itertools import groupby

from fallenangel.engine.calendar.months import month_text, read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer

INDICES = ("iboxx-usd", "ftse-tw", "ftse-tw-select", "bloomberg-us", "bloomberg-global")
FTSE, BLOOMBERG = INDICES[1:3], INDICES[3:]
NEVER = ""

_AGENCIES = ("sp", "moodys", "fitch")
_FIRST_DAY = "2015-01-15"
_FIRST_PROFILE, _LAST_PROFILE = "2015-01", "2027-12"


def records(ledger):
    """The event records that a ledger stands for."""
    for line in ledger.splitlines():
        if words := shlex.split(line, comments=True):
            yield from _records_of(*words)


def _records_of(day, verb, *words):
    fields = dict(word.split("=", 1) for word in words if "=" in word)
    subject = {"bond" if "-" in word else "ticker": word for word in words if "=" not in word}
    ratings = {agency: fields.pop(agency) for agency in _AGENCIES if agency in fields}
    if "amount" in fields:
        fields["amount"] = fields["amount"].replace("bn", "000m").replace("m", "000000")
    match verb:
        case "rated":
            return _rated(day, subject | fields, ratings)
        case "issued":
            return [_issued(day, subject["bond"], fields), *_rated(day, subject, ratings)]
        case "fell":
            issue = [_issued(_FIRST_DAY, subject["bond"], fields), *_rated(_FIRST_DAY, subject, {"sp": "BBB"})]
            return issue + _rated(day, subject, ratings or {"sp": "BB"})
    return [{"type": verb, "effective": day, **subject, **fields}]


def _rated(day, fields, ratings):
    return [
        {"type": "rating_changed", "effective": day, **fields, "agency": agency, "rating": rating}
        for agency, rating in ratings.items()
    ]


def _issued(day, bond, fields):
    usual = {"ticker": bond.partition("-")[0], "amount": "1000000000", "coupon": "6", "maturity": "2045-01-15"}
    stated = {key: value for key, value in (usual | fields).items() if value != "none"}
    return {"type": "issued", "effective": day, "bond": bond, **stated}


def crowd(size, day, terms=""):
    """Ledger lines for so many issuers, each with one bond that falls on the day."""
    return "".join(f"\n{day} fell CROWD{number}-1 {terms}\n" for number in range(size))


class Replayed:
    """One index replayed on a store, asked and answered in plain text."""

    def __init__(self, store, rulebook):
        self.index = Replayer(store).index(rulebook, store.head().seq)
        self._bonds = store.bond_names(store.head().seq)
        self._histories = {}

    def history(self, first=_FIRST_PROFILE, last=_LAST_PROFILE):
        """For each bond, the [first, last] profile of each unbroken run of membership."""
        if (first, last) not in self._histories:
            months = {}
            for profile in self.index.profiles(read_month(first), read_month(last)):
                for member in profile.members:
                    months.setdefault(member.bond, []).append(read_month(profile.month))
            self._histories[first, last] = {bond: _runs(held) for bond, held in months.items()}
        return self._histories[first, last]

    def held(self, bond):
        """A bond's profiles, such as "2020-04..2021-02 2022-03..", where the last run has not ended by 2027-12."""
        assert bond in self._bonds, f"the story has no {bond}"
        runs = self.history().get(bond, [])
        return " ".join(f"{first}..{'' if last == _LAST_PROFILE else last}" for first, last in runs)

    def profile(self, month):
        return self.index.profile(read_month(month))

    def members(self, month):
        return {member.bond: member for member in self.profile(month).members}

    def weights(self, month):
        return {member.bond: member.weight for member in self.profile(month).members}

    def projected(self, day):
        return [member.bond for member in self.index.projection(date.fromisoformat(day)).members]

    def changes(self):
        return list(self.index.changes(read_month(_FIRST_PROFILE), read_month(_LAST_PROFILE)))

    def state(self, bond, day):
        (state,) = self.index.states(date.fromisoformat(day), [bond])
        return state

    def states(self, bond, day):
        """The state of a bond, and that of its ticker_debt."""
        state = self.state(bond, day)
        return state.state, state.ticker_debt_state

    def explain(self, bond, day):
        return self.index.explain(bond, date.fromisoformat(day))


def _runs(months):
    runs = [[month for _, month in run] for _, run in groupby(enumerate(months), lambda pair: pair[1] - pair[0])]
    return [[month_text(run[0]), month_text(run[-1])] for run in runs]


def tell(store, ledger):
    """Appends a ledger's events to a store."""
    batch = read_records(list(records(ledger)), "story")
    assert not batch.faults, batch.faults
    store.append([batch])
