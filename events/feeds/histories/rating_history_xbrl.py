"""An SEC Rule 17g-7 rating history as XBRL, in the SEC's taxonomy. It is read one instrument or obligor at a time."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from ...batches.batch import Batch
from ...codes.iso_codes import CURRENCIES
from ...models import Issued
from ..collection.collector import Collector
from ..files.source import Source
from ..files.xml_source import Element, elements, has_element
from ..options import ReadOptions
from .rating_actions import Action, unquoted
from .rating_history import Layout, add_history

#: The agency's name, and an issuer's category and name. Each may come before or after what it describes.
_HEADINGS = ("RAN", "SSC", "ISSNAME")
_ISSUER, _AGENCY, _DOCUMENT = "ISD", "ROCRA", "xbrl"
_INSTRUMENT, _OBLIGOR = "IND", "OD"
_KNOWN_NAMES = (
    "OD OSC OIG OBNAME LEI CIK OI OIS OIOS ORD IND OBT INSTNAME CUSIP INI INIS INIOS IRTD CR MD PV ISUD RODC INRD "
    "IP R RAD RAC WST ROL OAN RT RST RTT"
)
_KNOWN = frozenset(_KNOWN_NAMES.split())
_WITHDRAWAL_CLASSES = ("WE", "WD", "WO")
_LEAST_USUAL_PAR = Decimal(10_000)


def is_xbrl_history(head: bytes) -> bool:
    return has_element(head, "ROCRA") or (has_element(head, "xbrl") and b"xbrl.sec.gov/ratings" in head)


def read_xbrl_history(source: Source, options: ReadOptions) -> Batch:
    collector = Collector(source.name, "17g-7")
    batch, history = collector.batch, _History(source)
    add_history(history.actions(), collector, options, Layout(units=1, carries_over=False))
    if history.unknown:
        batch.warnings.append(f"{source.name}: these elements are not read: {', '.join(sorted(history.unknown)[:20])}.")
    amounts = [event.amount for event in batch.events if isinstance(event, Issued) and event.amount]
    if amounts and not options.units and median(amounts) < _LEAST_USUAL_PAR:
        batch.warnings.append(f"{source.name}: its par values are small. If they are millions, give --units 1000000.")
    batch.faults.sort(key=lambda fault: fault.line)
    return collector.finish()


class _History:
    """One pass over a file. An action waits for the end of its issuer, agency and document, which complete it."""

    def __init__(self, source: Source) -> None:
        self.unknown: set[str] = set()
        self._source = source
        self._headings: dict[str, str] = {}
        self._currencies: dict[str, str] = {}
        self._of_issuer: list[Action] = []
        self._of_agency: list[Action] = []
        self._of_document: list[Action] = []

    def actions(self) -> Iterator[Action]:
        names = {"unit", *_HEADINGS, _INSTRUMENT, _OBLIGOR}
        for element in elements(self._source, names, ends=(_ISSUER, _AGENCY, _DOCUMENT)):
            if element.name in _HEADINGS:
                self._headings[element.name] = unquoted(element.text)
            elif element.name == "unit":
                if (code := element.text_at("measure").rpartition(":")[2].upper()) in CURRENCIES:
                    self._currencies[element.attributes.get("id", "")] = code
            elif element.name == _ISSUER:
                self._end_issuer()
            elif element.name == _AGENCY:
                self._end_agency()
            elif element.name == _DOCUMENT:
                yield from self._end_document()
            else:
                self.unknown.update(found.name for found in element.walk() if found.name not in _KNOWN)
                self._of_agency += (_action(element, rating) for rating in element.find_all("ORD"))
                self._of_issuer += (_action(element, rating) for rating in element.find_all("INRD"))
        yield from self._end_document()

    def _end_issuer(self) -> None:
        category, issuer = self._headings.pop("SSC", ""), self._headings.pop("ISSNAME", "")
        self._of_agency += (action._replace(category=category, issuer=issuer) for action in self._of_issuer)
        self._of_issuer.clear()

    def _end_agency(self) -> None:
        self._end_issuer()
        agency = self._headings.pop("RAN", "")
        self._of_document += (action._replace(agency=agency) for action in self._of_agency)
        self._of_agency.clear()

    def _end_document(self) -> Iterator[Action]:
        self._end_agency()
        for action in self._of_document:
            yield action._replace(currency=self._currencies.get(action.currency, ""))
        self._of_document.clear()
        self._currencies.clear()


def _action(rated: Element, rating: Element) -> Action:
    """All that an instrument or obligor says by itself. `currency` is still the id of its par value's unit."""
    said = {child.name: unquoted(child.text) for child in (*rated.children, *rating.children)}.get
    par = rated.find("PV")
    scheme = said("INIS", "").upper()
    return Action(
        line=rating.line,
        agency="",
        category=said("OSC", ""),
        issuer=said("OBNAME", ""),
        object_type=said("OBT", ""),
        name=said("INSTNAME", ""),
        cusip=said("CUSIP") or (said("INI", "") if scheme == "CUSIP" else ""),
        coupon=said("CR", ""),
        maturity=said("MD", ""),
        par=said("PV", ""),
        # Some agencies show the last symbol on a withdrawal.
        rating="WR" if said("RAC") in _WITHDRAWAL_CLASSES else said("R", ""),
        day=said("RAD", ""),
        action_class=said("RAC", ""),
        debt="; ".join(filter(None, map(said, ("RODC", "RT", "RST", "RTT")))),
        isin=said("INI", "") if scheme == "ISIN" else "",
        currency=par.attributes.get("unitRef", "") if par else "",
        issued=said("ISUD", ""),
        of_obligor=rated.name == _OBLIGOR,
    )
