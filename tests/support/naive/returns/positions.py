"""One bond held through one month. Its terms stand still, and news is public by the close that first counts it."""

from datetime import date
from functools import cached_property

from .. import coupons
from ..dates import SCHEDULE, month_end, month_number, month_of
from .currencies import DAY


class Position:
    """Every figure is for 100 of opening par."""

    def __init__(self, log, index, month, name, holding):
        self.log, self.index, self.month = log, index, month
        self.weight, self.amount = holding.weight, holding.amount
        self.bond = log.bonds(log.about_bonds)[name]
        self.events = [event for event in log.about_bonds if event.get("bond") == name]
        self.opened, self.bought = month_end(month - 1), self.settles(month_end(holding.bought))
        # Only a rebalance that is called off leaves a redeemed bond in a profile.
        self.is_cash = any(share == 1 and paid <= self.opened for paid, share, _ in self.repayments)
        self.opening_price = self.closing_price(self.opened)
        self.cost = self.dirty(self.opening_price, self.settles(self.opened), self.opened)

    def counts_to(self, day):
        """The month's last close stands for the days that follow it. iBoxx calculates those apart."""
        month = month_of(day)
        return month_end(month) if day >= SCHEDULE[month]["t"] and self.index.provider != "iboxx" else day

    def settles(self, day):
        return self.counts_to(day) + DAY * (self.index.provider == "bloomberg")

    def of_type(self, day, *types):
        return [event for event in self.events if event["type"] in types and event["effective"] <= day]

    def price(self, day):
        name = self.bond.name
        for event in self.of_type(day, "funged", "exchanged"):
            if event["type"] == "funged" or (event["reason"] == "registration" and "amount" not in event):
                name = event.get("parent") or event["new_bond"]
        quote = self.log.quote("priced", name, min(day, SCHEDULE[month_of(day)]["t"])) or {"bid": 100}
        return (quote["bid"] + quote.get("ask", quote["bid"])) / 2 if self.index.select else quote["bid"]

    def closing_price(self, day):
        known = self.counts_to(day)
        redeemed = [price for paid, share, price in self.repayments if share == 1 and paid <= known]
        return redeemed[0] if redeemed else self.price(known)

    def accrues(self, day):
        flat = [event["type"] for event in self.of_type(day, "traded_flat", "accrual_resumed")]
        ratings = {event["agency"]: event["rating"] for event in self.of_type(day, "rating_changed")}
        if self.index.provider == "ftse":
            ratings.pop("fitch", None)
        rated_in_default = {"D", "SD", "RD"} & set(ratings.values())
        return not (self.of_type(day, "defaulted") or flat[-1:] == ["traded_flat"] or rated_in_default)

    def dirty(self, price, day, known):
        interest = coupons.accrued(self.bond, day, self.bought) if self.accrues(known) else 0
        return coupons.dirty(self.bond, price, interest)

    @cached_property
    def repayments(self):
        """The day of each, its share of what was outstanding, and its price."""
        reasons = ("sink",) if self.index.provider == "iboxx" else ("sink", "partial_call")
        found, amount = [], None
        for event in self.of_type(date.max, "issued", "terms_changed", "amount_changed", "called", "exchanged"):
            day, reason = event["effective"], event.get("reason")
            if event["type"] == "exchanged":
                found += [(day, 1, self.price(day))] if reason == "offer" and "amount" not in event else []
                amount -= event.get("amount", 0)
                continue
            if event["type"] == "amount_changed" and reason in reasons:
                found.append((day, 1 - event["amount"] / amount, event.get("price", 100)))
            elif event["type"] == "called":
                found.append((day, 1, event.get("price", self.price(day))))
            amount = event.get("amount", amount)
        return found

    def held_to(self, day, for_hedge=False):
        """The share of the par that is left, and the cash received with its interest. A hedge assumes no default."""
        known, settles = self.counts_to(day), self.settles(day)
        if self.is_cash:
            return 0, self.cost
        due = coupons.coupon_dates(self.bond, self.settles(self.opened))[1]

        def news(day):
            return self.opened if for_hedge else day

        payments = [each for each in self.repayments if self.opened < each[0] <= known]
        if due <= settles and self.accrues(news(min(due, known))) and not coupons.forgoes(self.bond, self.bought, due):
            payments.insert(0, (due, None, coupons.rate(self.bond, due - DAY) / 2))
        left, cash = 1, 0
        for paid, share, price in sorted(payments, key=lambda payment: payment[0]):
            if share is not None:
                cash += left * share * self.dirty(price, paid, news(paid)) * self.deposit(paid, settles)
                left -= left * share
            elif self.bond.coupon_type == "pik":
                left += left * price / 100
            else:
                cash += left * price * self.deposit(paid, settles)
        return left, cash

    def deposit(self, start, end):
        """What 1 of cash grows to."""
        if self.index.provider != "ftse" or self.month >= month_number("2022-11"):
            return 1
        days = (start + n * DAY for n in range((end - start).days))
        quotes = (self.log.quote("rate_quoted", self.bond.currency, day) for day in days)
        return 1 + sum(quote["rate"] for quote in quotes if quote) / 100 / 360

    def value(self, day):
        left, cash = self.held_to(day)
        known = self.counts_to(day)
        return cash + left * self.dirty(self.price(known), self.settles(day), known)

    @cached_property
    def opening_yield(self):
        if self.accrues(self.opened) and not self.is_cash:
            return coupons.yield_at(self.bond, self.settles(self.opened), self.opening_price)
        return None

    def sold_forward(self, day):
        """How much of the bond's currency a hedge to `day` sells."""
        if self.index.provider == "bloomberg":
            return self.cost * (1 + (self.opening_yield or 0) / 2) ** (1 / 6)
        if self.index.provider != "ftse":
            return self.cost
        (left, cash), settles, price = self.held_to(day, for_hedge=True), self.settles(day), self.opening_price
        if self.opening_yield is not None:
            price = coupons.present_value(self.bond, settles, self.opening_yield)
            price -= coupons.accrued(self.bond, settles, bought=settles)
        return cash + left * self.dirty(price, settles, self.opened)
