"""The ICE indices: high yield that was investment grade when first rated."""

from .iboxx_rules import mean_score
from .model import Model
from .weights import market_weights


class Ice(Model):
    def rebalance(self, now):
        names = {name for name, bond in now.bonds.items() if self.passes(now, bond)} | now.committee_inclusions()
        return market_weights(now, now.amounts(names))

    def passes(self, now, bond):
        return (
            now.in_band(mean_score(bond.ratings))
            and mean_score(next(filter(None, bond.ratings_by_day.values()))) <= 10
            and now.in_universe(bond)
            and not now.redeemed(bond)
        )
