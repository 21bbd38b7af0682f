"""Events that name a country and no bond or ticker, and the bonds that they can bear on."""

from collections.abc import Iterable

from ..codes.classifications import with_implied
from ..models import Event, MarketClassified, MarketDecided, RatingChanged, TermsEvent

#: The replayed types that can name a country alone.
COUNTRY_TYPES = (RatingChanged, MarketClassified, MarketDecided)


def country_of(event: Event) -> str | None:
    """The country that a replayed event is about, if it is about no bond or ticker."""
    return event.country if isinstance(event, COUNTRY_TYPES) else None


def rated_subject(rating: RatingChanged) -> str:
    """What a rating is of, in words: "HARBOR-28", or "GR in local currency"."""
    scope = f" in {rating.scope} currency" if rating.scope else ""
    return f"{rating.bond or rating.ticker or rating.country}{scope}"


def makes_sovereign(event: Event) -> bool:
    """Whether an event gives a bond, or a ticker's bonds, the sector `sovereign`."""
    if not isinstance(event, TermsEvent):
        return False
    return (event.sector or with_implied(event.classes()).get("sector")) == "sovereign"


def sovereigns_in(events: Iterable[Event]) -> tuple[set[str], set[str]]:
    """The bonds and tickers that some events make sovereign. A country's events bear on their families alone."""
    subjects = [(getattr(each, "bond", None), getattr(each, "ticker", "")) for each in events if makes_sovereign(each)]
    return {bond for bond, _ in subjects if bond}, {ticker for bond, ticker in subjects if not bond}
