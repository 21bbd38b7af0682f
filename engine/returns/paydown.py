"""How much of a mortgage cohort its borrowers have repaid."""

from ..market.facts import Facts


def paydown(opening: Facts, now: Facts) -> float:
    """As a share of the opening balance. Pools that have joined since are no part of it. 0 for any other bond."""
    if not (opening.pools and now.pools):
        return 0.0
    before = sum(each.amount for each in opening.pools.values())
    after = sum(now.pools.get(name, each).amount for name, each in opening.pools.items())
    return float(1 - after / before) if before else 0.0
