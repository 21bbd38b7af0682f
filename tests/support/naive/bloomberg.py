"""The Bloomberg indices, which remember nothing from month to month."""

from .dates import month_of
from .facts import SCORES
from .model import Model
from .weights import market_weights


def score(ratings):
    scores = sorted(SCORES[symbol] for symbol in ratings.values())
    return scores[len(scores) // 2] if scores else None


def tilt(now, bond):
    fall = bond.latest_fall(score)
    if fall is None or not now.index.tilted:  # only a committee inclusion has no fall
        return 1
    months = now.month - month_of(fall)
    return next((factor for last, factor in [(6, 1.5), (12, 1.25), (24, 1), (36, 0.75)] if months <= last), 0.5)


class Bloomberg(Model):
    def rebalance(self, now):
        names = {name for name, bond in now.bonds.items() if self.passes(now, bond)} | now.committee_inclusions()
        return market_weights(now, now.amounts(names), lambda bond: tilt(now, bond))

    def passes(self, now, bond):
        return (
            now.in_band(score(bond.ratings))
            and "D" not in bond.ratings.values()
            and now.in_universe(bond)
            and not now.redeemed(bond)
            and bond.latest_fall(score) is not None
        )
