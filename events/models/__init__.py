"""One model for each type of event, in a module for each subject."""

from .base import CONFIG, BondEvent, BondOrTickerEvent, Event, FieldError
from .bookkeeping import DoubtAccepted, GateDecided, KeyEndorsed, LevelsPublished, Published, Retracted
from .corporate_actions import AmountChanged, Called, Exchanged, Funged, TickerAliased, TickerChanged
from .credit import AccrualResumed, DefaultCured, Defaulted, RatingChanged, TradedFlat
from .decisions import CommitteeDecided, ScheduleChanged
from .issues import CouponChanged, Issued, TermsChanged, TermsEvent
from .mortgages import PoolFactored, PoolIssued
from .quotes import CurveQuoted, FxQuoted, InflationPublished, Priced, RateQuoted
from .sovereigns import Auctioned, CentralBankHeld, MarketClassified, MarketDecided, Scored

__all__ = [
    "CONFIG",
    "MODELS",
    "AccrualResumed",
    "AmountChanged",
    "Auctioned",
    "BondEvent",
    "BondOrTickerEvent",
    "Called",
    "CentralBankHeld",
    "CommitteeDecided",
    "CouponChanged",
    "CurveQuoted",
    "DefaultCured",
    "Defaulted",
    "DoubtAccepted",
    "Event",
    "Exchanged",
    "FieldError",
    "Funged",
    "FxQuoted",
    "GateDecided",
    "InflationPublished",
    "Issued",
    "KeyEndorsed",
    "LevelsPublished",
    "MarketClassified",
    "MarketDecided",
    "PoolFactored",
    "PoolIssued",
    "Priced",
    "Published",
    "RateQuoted",
    "RatingChanged",
    "Retracted",
    "ScheduleChanged",
    "Scored",
    "TermsChanged",
    "TermsEvent",
    "TickerAliased",
    "TickerChanged",
    "TradedFlat",
]  # fmt: skip

#: Every model, by the `type` of its records.
MODELS: dict[str, type[Event]] = {
    model.type: model
    for model in (
        Issued, TermsChanged, RatingChanged, AmountChanged, Called, Defaulted, DefaultCured, TradedFlat, AccrualResumed,
        Funged, TickerChanged, CouponChanged, Priced, FxQuoted, RateQuoted, CommitteeDecided, ScheduleChanged,
        Retracted, Published, Exchanged, TickerAliased, DoubtAccepted, GateDecided, LevelsPublished, KeyEndorsed,
        CentralBankHeld, MarketClassified, MarketDecided, InflationPublished, CurveQuoted, Scored, Auctioned,
        PoolIssued, PoolFactored,
    )
}  # fmt: skip
