"""Which bonds go by a name."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from ....events.errors import UsageError
from ...api.declaration import Argument, Command
from ...api.open_log import OpenLog
from ...api.options import KnownAt
from ...api.rows import Rows

Words = Annotated[str | Sequence[str], Argument("Parts of a bond's name, code, ticker or issuer.", "WORDS", many=True)]


@dataclass(frozen=True, slots=True)
class Found:
    """A bond with its latest ticker and terms. `other_tickers` are its former tickers and every alias."""

    bond: str
    ticker: str
    issuer: str | None
    coupon: Decimal
    maturity: datetime.date | None
    currency: str
    country: str
    isin: str | None
    cusip: str | None
    other_tickers: tuple[str, ...]


@Command(
    "Find bonds by name, code, ticker or issuer.\n\n"
    "It gives the bonds, live or not, whose names hold all the words, in any case. A bond's names are its own, "
    "its ISIN and CUSIP, and every ticker, alias and issuer's name that it has had. Whole names come first.",
    example="find harbor 28",
    route="/find",
    columns=("bond", "ticker", "issuer", "coupon", "maturity", "currency", "country"),
    doing="Searching",
)
def find(db: OpenLog, words: Words, *, known_at: KnownAt = None) -> Rows[Found]:
    """The bonds, live or not, whose present and former names hold all the words, in any case. The best come first."""
    from ....replay.membership.directory import Directory

    text = words if isinstance(words, str) else " ".join(words or ())
    if not text.strip():
        raise UsageError("There is nothing to find: expected part of a bond's name, code, ticker or issuer.")
    position = db.position(known_at)
    directory = Directory(db.replayer().view(position))
    rows = [
        Found(
            bond=facts.bond,
            ticker=facts.ticker,
            issuer=facts.terms.issuer,
            coupon=facts.terms.coupon,
            maturity=facts.terms.maturity,
            currency=facts.terms.currency,
            country=facts.terms.country,
            isin=facts.terms.isin,
            cusip=facts.terms.cusip,
            other_tickers=tuple(directory.other_tickers(facts)),
        )
        for facts in directory.search(text)
    ]
    notes = [] if rows else [f"No bond's names hold all of {text[:80]!r}.{directory.hint(text[:80])}"]
    return db.answer(Found, rows, position, notes=notes)
