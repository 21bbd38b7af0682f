"""Someone else's list of bonds against a profile, with our reason for each difference."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import get_args

from ...events.batches.holdings import Holdings, Position
from ...events.codes.identifiers import is_isin, repair_cusip
from ..membership.index_replay import IndexReplay
from ..membership.results import State
from ..view import LogView
from .absences import absences
from .matching import matches
from .reconciliation_rows import Reconciled, Side


class _Directory:
    """The bonds that a list's codes mean, as they are written or as they were before a spreadsheet spoiled them."""

    def __init__(self, view: LogView, codes: Iterable[str]) -> None:
        self.issued = set(view.bond_names())
        self._spellings = {code: _spellings(code) for code in codes}
        self._aliases = view.aliases({name for names in self._spellings.values() for name in names})

    def find(self, code: str) -> set[str]:
        for name in self._spellings[code]:
            if bonds := {self._aliases.bond(name)} & self.issued or set(self._aliases.rivals(name)):
                return bonds
        return set()


def _spellings(code: str) -> list[str]:
    """An apostrophe in front keeps a spreadsheet from reading a cell as a formula or a number, as in our own CSV."""
    bare = code.removeprefix("'")
    return list(filter(None, dict.fromkeys([code, bare, _sound(bare)])))


def _sound(code: str) -> str | None:
    """The ISIN or CUSIP that a cell spells."""
    return code.upper() if is_isin(code.upper()) else repair_cusip(code)


class Reconciliation:
    """`rows` has a bond once, differences first; `warnings` are about lines that could mean several bonds, or none."""

    def __init__(self, replay: IndexReplay, holdings: Holdings, day: date, *, projected: bool) -> None:
        self.profile = replay.profile_on(day, projected=projected)
        self.warnings: list[str] = []
        self._replay, self._day = replay, day
        self._weights = {member.bond: member.weight for member in self.profile.members}
        self._directory = _Directory(replay.view, (code for each in holdings.positions for code in each.codes))
        self._listed: dict[str, list[Position]] = defaultdict(list)
        self._unmatched: dict[str, str] = {}
        self.notes: list[str] = []
        for position in holdings.positions:
            if position.codes:
                self._listed[self._bond_of(position, holdings.file)].append(position)
        if uncoded := [position for position in holdings.positions if not position.codes]:
            self._list_by_terms(uncoded, holdings.file, max(day, holdings.day or day))
        self.rows = sorted(self._rows(), key=lambda row: (get_args(Side).index(row.side), row.bond))

    def _list_by_terms(self, positions: list[Position], file: str, day: date) -> None:
        """A line that fits no one bond is a row of its own."""
        for position, match in zip(positions, matches(self._replay.view, positions, day), strict=True):
            bond = match.bond or f"line {position.line}"
            self._listed[bond].append(position)
            if not match.bond:
                self._unmatched[bond] = match.reason
            if match.doubtful:
                self.warnings.append(f"{file}, line {position.line}: {position.name} is not matched: {match.reason}.")
        self.notes.append(
            f"Of {len(positions):,} lines with no identifier, {len(positions) - len(self._unmatched):,} are matched by "
            f"issuer, coupon and maturity, and {len(self._unmatched):,} are not."
        )

    def _bond_of(self, position: Position, file: str) -> str:
        """Our name for a listed bond, or failing that its best code."""
        found = [bonds for bonds in map(self._directory.find, position.codes) if bonds]
        if not found:
            return next(filter(None, map(_sound, position.codes)), position.codes[0])
        possible = found[0].intersection(*found)
        bond = min(possible or found[0], key=lambda bond: (bond not in self._weights, bond))
        if len(possible) != 1:
            named = ", ".join(sorted(possible or found[0].union(*found)))
            self.warnings.append(f"{file}, line {position.line}: its codes fit {named}. It is taken as {bond}.")
        return bond

    def _rows(self) -> Iterator[Reconciled]:
        bonds = self._listed.keys() | self._weights.keys()
        known = sorted(bonds & self._directory.issued)
        states = {state.bond: state for state in self._replay.states(self._day, known)} if known else {}
        failures = self._failures([bond for bond in known if bond not in self._weights])
        for bond in bonds:
            lines, state = self._listed.get(bond, []), states.get(bond)
            side: Side = "theirs" if bond not in self._weights else "both" if lines else "ours"
            reason = "" if side == "both" else _reason(state, failures.get(bond)) if state else self._unknown(bond)
            weights = [line.weight for line in lines if line.weight is not None]
            theirs = float(sum(weights, Decimal())) if len(weights) == len(lines) else None
            listing = (next(iter(lines[0].codes), None), lines[0].name, lines[0].line) if lines else (None, None, None)
            yield Reconciled(
                self.profile.month, bond, side, self._weights.get(bond, 0.0), theirs, reason,
                state.state if state else None, *listing,
            )  # fmt: skip

    def _unknown(self, bond: str) -> str:
        if bond in self._unmatched:
            return self._unmatched[bond]
        if bond in self._directory.issued or any(map(_sound, self._listed[bond][0].codes)):
            return "the log has no such bond"
        return "the log has no such bond, and this is not a valid ISIN or CUSIP"

    def _failures(self, bonds: Sequence[str]) -> dict[str, str]:
        """Why some bonds are not in this month's profile. A state looks ahead, and so explains only a projection."""
        if self.profile.projected:
            return {}
        return {bond: why.text for bond, why in absences(self._replay, self._day, bonds, projected=False).items()}


def _reason(state: State, failed: str | None) -> str:
    if not failed:
        return state.reason
    return f"{failed}. Now {state.reason}" if state.state == "eligible" else failed
