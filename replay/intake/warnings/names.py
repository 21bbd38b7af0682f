"""Finds the tickers, bonds, agencies and indices whose names nearly match known ones."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from ....events.codes.near_names import folded, is_one_error, mistyped, respelled
from ....events.codes.ratings import AGENCY_NAMES
from ....events.models import TickerAliased
from ....events.records.aliases import is_code, spellings
from ....store.reading import names as stored
from ...rulebooks import SHIPPED
from ...view import LogView
from .findings import Arrival, Finding

_EXACT = "Names must match exactly: an event on one never reaches the other."
_COLUMN = "Give a ticker as `ticker` and a bond as `bond`: under the other heading, an event reaches nothing."
_AGENCY = "It is kept as another agency, which no shipped index reads."
_INDEX = "An event reaches only the index of exactly that name."

_BOND_FIELDS = ("bond", "parent", "twin", "new_bond")
_TICKER_FIELDS = ("ticker", "new_ticker")
_AGENCY_SPELLINGS = {"moodys": "moodys", "fitch": "fitch", "standardandpoors": "sp", "standardpoors": "sp"}
#: What vendors and registers write after a name.
_SUFFIX = re.compile(r"([ ,]+(US|LN|CN|Equity|Corp|Govt|Inc|Co|Ltd|LLC|plc)\.?)+$", re.IGNORECASE)
#: Short names are often one letter apart. Among many unknown names, as in a file of a whole market, so are longer ones.
_SHORTEST, _MANY, _SHORTEST_OF_MANY = 4, 25, 8


class Names:
    """The names in one command's files, set against each other and the log's, which are read only at need."""

    def __init__(self, arrivals: Sequence[Arrival], view: LogView) -> None:
        self._view = view
        self._bonds = {arrival: arrival.first_lines(*_BOND_FIELDS) | _priced(arrival) for arrival in arrivals}
        self._tickers = {arrival: arrival.first_lines(*_TICKER_FIELDS) for arrival in arrivals}
        issues = [issue for arrival in arrivals for issue in arrival.issues()]
        self._issued = {bond for bond, _ in issues}
        self._codes = {name for arrival in arrivals for name in arrival.first_lines("isin", "cusip")}
        self._issuing = {ticker for _, ticker in issues}
        self._issuing.update(name for arrival in arrivals for name in arrival.first_lines("new_ticker", "alias"))
        self._issuing.update(event.ticker for arrival in arrivals for _, event in arrival.of_type(TickerAliased))
        bonds, tickers = set[str]().union(*self._bonds.values()), set[str]().union(*self._tickers.values())
        if view.position:
            bonds -= view.store.bonds_of(view.position, bonds).keys()
            with view.store.database.reading() as connection:
                tickers -= stored.tickers_among(connection, view.position, tickers)
        self._near_bonds = self._bond_doubts(bonds)
        self._near_tickers = self._ticker_doubts(tickers)

    def near_misses(self, arrival: Arrival) -> Iterator[Finding]:
        for lines, doubts in ((self._bonds[arrival], self._near_bonds), (self._tickers[arrival], self._near_tickers)):
            yield from (Finding(lines[name], *doubt) for name, doubt in doubts.items() if name in lines)
        for agency, line in arrival.first_lines("agency").items():
            if meant := _agency_near(agency):
                yield Finding(line, f"the agency {agency!r} is nearly {meant!r}", _AGENCY)
        lines = arrival.first_lines("index")
        unknown = lines.keys() - set(SHIPPED)
        for index, meant in (mistyped(unknown, SHIPPED) | respelled(unknown, SHIPPED)).items():
            yield Finding(lines[index], f"the index {index!r} is nearly {meant!r}", _INDEX)

    def _bond_doubts(self, new: set[str]) -> dict[str, tuple[str, str]]:
        """A code whose check digit is right is no slip: it is a bond that the log does not have."""
        plain = {name for name in new - self._codes if not is_code(name)}
        unknown, issued = plain - self._issued, new & self._issued
        near = self._earlier_spellings(issued, "bond")
        if not unknown:
            return _nearly("bond", near)
        known = self._known_bonds
        near |= _meant(unknown, known)
        near |= {name: code for name in unknown for code in spellings(folded(name)) if code in known}
        misplaced = _among(unknown, self._known_tickers)
        return _nearly("bond", near) | {
            name: (f"the bond {name!r} is not known, but the ticker {ticker!r} is", _COLUMN)
            for name, ticker in misplaced.items()
        }

    def _ticker_doubts(self, new: set[str]) -> dict[str, tuple[str, str]]:
        unknown = new - self._issuing
        near = self._earlier_spellings(new & self._issuing, "ticker")
        if not unknown:
            return _nearly("ticker", near)
        near |= _meant(unknown, self._known_tickers)
        return _nearly("ticker", near) | {
            name: (f"the ticker {name!r} is not known, but the bond {bond!r} is", _COLUMN)
            for name, bond in _among(unknown, self._known_bonds).items()
        }

    def _earlier_spellings(self, introduced: set[str], column: str) -> dict[str, str]:
        """A name that the files bring into being may be one error from another, unless events still wait on that."""
        if not introduced:
            return {}
        with self._view.store.database.reading() as connection:
            earlier = stored.in_column(connection, self._view.position, column)
        among_themselves = {name: other for name, other in respelled(introduced, introduced).items() if other < name}
        waiting = earlier and earlier - (self._known_bonds if column == "bond" else self._known_tickers)
        slips = _meant([name for name in waiting if not is_code(name)], introduced) if waiting else {}
        return {meant: name for name, meant in slips.items()} | among_themselves | respelled(introduced, earlier)

    @cached_property
    def _known_bonds(self) -> set[str]:
        with self._view.store.database.reading() as connection:
            return stored.bonds(connection, self._view.position) | self._issued | self._codes

    @cached_property
    def _known_tickers(self) -> set[str]:
        with self._view.store.database.reading() as connection:
            return stored.tickers(connection, self._view.position) | self._issuing


def _priced(arrival: Arrival) -> dict[str, int]:
    if not (prices := arrival.batch.prices):
        return {}
    import numpy as np

    unseen = np.iinfo(np.int64).max
    lines = np.full(len(prices.bonds), unseen)
    np.minimum.at(lines, prices.bond, prices.line)
    return {bond: line for bond, line in zip(prices.bonds, lines.tolist(), strict=True) if line != unseen}


def _meant(unknown: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The known name that each unknown one may stand for."""
    if len(unknown) > _MANY:  # Names that count, as B-1001 and B-1002 do, are all one error apart.
        typed = [name for name in unknown if sum(map(str.isalpha, name)) >= _SHORTEST_OF_MANY]
        slips = {name: other for name, other in mistyped(typed, known).items() if _digits(name) == _digits(other)}
    else:
        slips = mistyped([name for name in unknown if len(folded(name)) >= _SHORTEST - 1], known)
        slips = {name: other for name, other in slips.items() if max(len(name), len(other)) >= _SHORTEST}
    bare = {name: short for name in unknown if (short := _SUFFIX.sub("", name)) != name}
    found = _among(set(bare.values()), known)
    return slips | {name: found[short] for name, short in bare.items() if short in found} | respelled(unknown, known)


def _digits(name: str) -> list[str]:
    return re.findall(r"\d", name)


def _among(names: set[str], known: Collection[str]) -> dict[str, str]:
    return respelled(names, known) | {name: name for name in names if name in known} if names else {}


def _nearly(kind: str, near: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {name: (f"the {kind} {name!r} is nearly {other!r}", _EXACT) for name, other in near.items()}


def _agency_near(agency: str) -> str | None:
    """An agency's name may go on, as in Fitch Ratings, so its beginning is tried too."""
    if agency in AGENCY_NAMES:
        return None
    for spelling, meant in _AGENCY_SPELLINGS.items():
        if any(is_one_error(agency[: len(spelling) + more], spelling) for more in (-1, 0, 1)):
            return meant
    return "sp" if any(is_one_error(agency, spelling) for spelling in ("sp", "sandp", "spglobal")) else None
