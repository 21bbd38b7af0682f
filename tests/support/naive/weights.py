"""Market values and caps."""

from collections import defaultdict

from . import coupons


def price_of(now, names, day):
    """The last price by `day` of the first of `names` that has one."""
    quote = next(filter(None, (now.log.quote("priced", name, day) for name in names)), {"bid": 100})
    return (quote["bid"] + quote.get("ask", quote["bid"])) / 2 if now.index.select else quote["bid"]


def worth(now, bond, price, day, accrues):
    bought = now.settles(now.entered.get(bond.name, now.month))
    return coupons.dirty(bond, price, coupons.accrued(bond, day, bought)) if accrues else price


def unit_values(now, names):
    """What 100 of each bond's par is worth in the index's currency; None if an exchange rate is missing."""
    values = {}
    for name in sorted(names):
        bond, price = now.late[name], price_of(now, [name], now.t)
        if (rate := exchange_rate(now, bond.currency)) is None:
            return None
        values[name] = rate * worth(now, bond, price, now.settles(now.month), now.accrues(bond))
    return values


def exchange_rate(now, currency):
    if currency == now.index.currency:
        return 1
    own, base = (
        {"spot": 1} if c == "USD" else now.log.quote("fx_quoted", c, now.t) for c in (currency, now.index.currency)
    )
    return own and base and own["spot"] / base["spot"]


def market_values(now, amounts):
    values = unit_values(now, amounts)
    return values and {name: value * amounts[name] for name, value in values.items()}


def market_weights(now, amounts, tilt=lambda bond: 1):
    """Under the index's issuer cap."""
    values = market_values(now, amounts)
    if not values:
        return dict.fromkeys(amounts)
    raw = {name: value * tilt(now.bonds[name]) for name, value in values.items()}
    if now.index.issuer_cap == 1:
        return shares(raw)
    return capped(raw, by_issuer(now, raw), now.index.issuer_cap, dict.fromkeys(raw, 1))


def par_capped(now, amounts):
    """An issuer's excess goes to the other bonds in proportion, until nobody is over."""
    issuers = by_issuer(now, amounts)
    owed = {number: sum(amounts[name] for name in names) for number, names in enumerate(issuers)}
    held = _pour(sum(owed.values()), owed, dict.fromkeys(owed, now.index.par_cap))
    return {name: amounts[name] * held[number] / owed[number] for number, names in enumerate(issuers) for name in names}


def shares(values):
    total = sum(values.values())
    return {name: value / total for name, value in values.items()}


def by_issuer(now, names):
    issuers = defaultdict(list)
    for name in sorted(names):
        issuers[now.bonds[name].ticker].append(name)
    return list(issuers.values())


def capped(raw, issuers, issuer_cap, bond_caps):
    room = {number: sum(bond_caps[name] for name in names) for number, names in enumerate(issuers)}
    issuer_cap = max([issuer_cap, *_pour(1, dict.fromkeys(room, 1), room).values()])
    limits = {}
    for names in issuers:
        limits |= _pour(issuer_cap, {name: raw[name] for name in names}, bond_caps)
    return _pour(1, raw, limits)


def _pour(total, raw, limits):
    """Shares `total` in proportion to `raw`, giving nobody more than their limit."""
    wanted = {name: total * share for name, share in shares(raw).items()}
    full = {name: limits[name] for name in raw if wanted[name] > limits[name]}
    if not full:
        return wanted
    return full | _pour(total - sum(full.values()), {name: raw[name] for name in raw if name not in full}, limits)
