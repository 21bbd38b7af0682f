"""The FTSE indices: the two time-weighted ones, and those weighted by market value."""

from .dates import month_number, month_of
from .facts import SCORES
from .model import Model
from .weights import by_issuer, capped, market_values, market_weights, par_capped, shares


def score(ratings):
    scores = [SCORES[ratings[agency]] for agency in ("sp", "moodys") if agency in ratings]
    return next((score for score in scores if score <= 10), scores[0] if scores else None)


def time_score(nth):
    return 1 if nth <= 12 else max(61 - nth, 1) / 49


def removed_late(now, name):
    bond = now.late[name]
    newly_rated = bond.statements.get("sp") is not now.bonds[name].statements.get("sp")
    return bond.defaulted or (newly_rated and bond.ratings.get("sp") in ("D", "SD")) or now.redeemed(bond)


def defers_interest(now, bond):
    if bond.coupon_type == "zero_to_full":
        return not any(day <= now.end for day, _ in bond.coupon_schedule)
    return bond.coupon_type in ("zero", "step", "pik")


def passes(now, bond, is_member):
    return (
        now.in_band(score(bond.ratings))
        and ("sp" in bond.ratings or score(bond.ratings) <= 20)
        and now.in_universe(bond)
        and bond.called_for is None
        and (
            is_member or bond.coupon_type in ("zero", "zero_to_full") or (bond.accrual_start or bond.issued) <= now.end
        )
        and now.index.deferred in (None, defers_interest(now, bond))
    )


class Ftse(Model):
    PLACE = ("members",)

    def __init__(self):
        self.members = set()

    def rebalance(self, now):
        self.members = {
            name
            for name, bond in now.bonds.items()
            if passes(now, bond, name in self.members) and not removed_late(now, name) and not self.waits(now, bond)
        }
        amounts = now.amounts(self.members | now.committee_inclusions())
        return market_weights(now, par_capped(now, amounts) if now.index.par_cap else amounts)

    def waits(self, now, bond):
        fall = now.index.delays_angels and bond.name not in self.members and bond.latest_fall(score)
        return fall and month_of(fall) == now.month


class TimeWeighted(Model):
    PLACE, HISTORY = ("entered",), ("were_ig", "expired")

    def __init__(self):
        self.entered = {}  # member: the rebalance that took it in
        self.were_ig = set()
        self.expired = set()

    def rebalance(self, now):
        scores = {name: score(bond.ratings) or 0 for name, bond in now.bonds.items()}
        downgraded = {name for name in self.were_ig if scores.get(name, 0) > 10}
        gone = {name for name, bond in now.bonds.items() if bond.is_gone(now.end)}  # keep their history as it was
        self.were_ig = {name for name in scores.keys() - gone if 0 < scores[name] <= 10} | (self.were_ig & gone)
        self.expired -= downgraded

        candidates = self.entered | dict.fromkeys(downgraded, now.month)
        fixed = {
            name: since for name, since in candidates.items() if passes(now, now.bonds[name], name in self.entered)
        }
        young = {name: since for name, since in fixed.items() if now.month - since < 60}
        if len(by_issuer(now, young)) >= 10:
            fixed = young
        members = {name: since for name, since in fixed.items() if not removed_late(now, name)}
        self.expired |= {
            name for name, since in self.entered.items() if name not in members and now.month - since >= 60
        }
        self.entered = members

        final = now.committee_inclusions() | set(members)
        weights = self.weigh(now, now.included() | set(fixed) if now.index.select else final)
        return shares({name: weights[name] for name in sorted(final)}) if weights else dict.fromkeys(final)

    def weigh(self, now, names):
        values = market_values(now, now.amounts(names))
        if not values:
            return None
        raw = {name: time_score(now.month - now.entered.get(name, now.month) + 1) for name in values}
        issuers = by_issuer(now, names)
        if now.month + 1 >= month_number("2021-01"):
            for bonds in issuers:
                pool = sum(raw[name] for name in bonds)
                raw |= {name: pool * share for name, share in shares({name: values[name] for name in bonds}).items()}
        bond_caps = {name: (3 if now.index.select else 5) * share for name, share in shares(values).items()}
        return capped(raw, issuers, now.index.issuer_cap, bond_caps)

    def state_outside(self, name, month):
        return "expired" if name in self.expired else "ineligible"
