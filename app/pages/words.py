"""The words of the field that pages explain where they stand.

A template writes `word('clock')`, `word('profile', 'Profile')`, `badge('grace')` or `reason|explained`. Each gives a
button that opens the meaning as a popover, which needs no script. So none may stand inside a link or a title.
"""

import re

from markupsafe import Markup, escape

from ..formats import harmless

MEANINGS = {
    "ticker_debt": "One issuer's senior bonds, or its subordinated ones, taken together and written as TICKER/senior. "
    "Some indices keep one clock for all of them.",
    "clock": "The count of months for which an index may hold a ticker_debt's bonds. It starts when the first of them "
    "enters. When it ends they leave.",
    "profile": "An index's members and their weights for one month. It is fixed at the end of the month before.",
    "rebalance": "The day, at the end of a month, on which an index applies its rules and fixes next month's profile.",
    "projection": "Next month's profile as it would be if no more news came.",
    "cut-off": "The last day on which news can become public and still count at a rebalance.",
    "fall": "A downgrade of the index rating from investment grade (BBB- or better) to high yield (BB+ or worse). "
    "A bond that has had one is a fallen angel.",
    "index rating": "The one rating that an index makes of the agencies' ratings. Each index has its own way.",
    "watch list": "Bonds that one more downgrade would bring in, and members that will soon leave for their age.",
    "restatement": "A difference between what was published and what the log gives now, after late or corrected news.",
    "turnover": "The share of the index that changed hands at the rebalance.",
    "yield to worst": "The lowest of a bond's yields to maturity and to each of its call dates.",
    "duration": "About how many percent the price falls if the yield rises by one percentage point.",
    "total return": "The change in price, with interest.",
    "drawdown": "The fall of a level from its highest point so far.",
    "alias": "Another name under which files give the same issuer. Answers use the ticker.",
    "market": "One country's government bonds, which an index admits or removes together.",
    "batch": "All that one file or message added to the log. It can be undone as a whole.",
    "gate": "A check by the service, which holds a doubtful file or publication until a person decides.",
    "log position": "The number of a record in the log. An answer that is known at a position never changes.",
    "active": "In this month's profile. A ticker_debt or a market is active if one of its bonds is.",
    "eligible": "Not a member yet, but due to enter: a bond at the next rebalance, a market when its notice ends.",
    "ineligible": "Not a member, and not due to enter. The reason lists each rule that it fails.",
    "lockout": "The months after leaving an index in which a bond or a market may not come back, even if it qualifies.",
    "grace": "A ticker_debt's clock runs, but none of its bonds is a member. If that lasts, the clock ends early.",
    "expired": "The time for which the index may hold it is used up. Only a new fall brings it back.",
    "inactive": "None of the ticker_debt's bonds is a member or due to enter, and no clock runs.",
    "retired": "The bond is gone: it matured, was redeemed or exchanged, or was merged into another.",
}

#: The words that are explained inside a sentence. The rest are too common there, or have an everyday sense too.
_IN_SENTENCES = re.compile(r"(?<![\w/-])(ticker_debt|clock|grace|lockout|cut-off|profile)(?![\w/-])")
_BUTTON = Markup('<button type="button" class="{}" popovertarget="{}">{}</button>')


def word(name: str, shown: str | None = None) -> Markup:
    """A word of `MEANINGS`, under its own spelling or another."""
    return _BUTTON.format("word", meaning_id(name), shown or name)


def badge(name: str) -> Markup:
    """The badge of a bond's, a ticker_debt's or a market's state."""
    return _BUTTON.format(f"tag {name}", meaning_id(name), name)


def explained(sentence: str) -> Markup:
    """Anyone's text, escaped, with the field's words in it explained."""
    pieces = _IN_SENTENCES.split(harmless(sentence))
    return Markup().join(word(piece) if place % 2 else escape(piece) for place, piece in enumerate(pieces))


def meaning_id(name: str) -> str:
    if name not in MEANINGS:
        raise KeyError(f"{name!r} has no meaning in {__name__}")
    return "word-" + name.replace(" ", "-")
