"""Where two sources give one bond under different tickers, suggests the aliases that would make them one issuer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ...events.batches.batch import Batch
from ...events.batches.rival_tickers import RivalTickers
from ...events.models import Event, Issued, TickerAliased, TickerChanged
from ...events.records.aliases import Aliases, claims_in
from ...events.records.ticker_aliases import TickerAliases
from ...events.wording import first_few
from ..view import LogView


@dataclass(slots=True)
class Suggestions:
    """One file's `ticker_aliased` records, ready to ingest, and the warnings that go with them."""

    records: list[dict[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def suggestions(batches: Sequence[Batch], view: LogView) -> list[Suggestions]:
    """Those of each converted batch. The view is of the log before them."""
    rivals = [[*batch.rival_tickers, *more] for batch, more in zip(batches, _reissued(batches, view), strict=True)]
    if not any(rivals):
        return [Suggestions() for _ in batches]
    arriving = (event for batch in batches for _, event in batch.of_type(TickerAliased))
    joined = TickerAliases([*view.stated_events_of_type(TickerAliased), *arriving])
    return [_suggested(batch.file, found, joined) for batch, found in zip(batches, rivals, strict=True)]


def _reissued(batches: Sequence[Batch], view: LogView) -> Iterator[list[RivalTickers]]:
    """For each batch, its issues of bonds that the log or an earlier batch has, and never under that ticker."""
    if not view.position and len(batches) == 1:
        yield []
        return
    issues = [list(batch.of_type(Issued)) for batch in batches]
    arriving = [issue for of_batch in issues for _, issue in of_batch]
    stored = _stored_namings(arriving, view)
    bonds = Aliases(claims_in([*stored, *arriving]))
    corrected = {issue.replaces for issue in arriving if issue.replaces}
    first: dict[str, str] = {}
    ever: dict[str, set[str]] = defaultdict(set)
    renamed: dict[str, set[str]] = defaultdict(set)

    def learn(events: Iterable[Event]) -> None:
        for event in events:
            match event:
                case Issued() if event.id not in corrected:
                    first.setdefault(bonds.bond(event.bond), event.ticker)
                case TickerChanged(bond=str(bond)):
                    ever[bonds.bond(bond)].add(event.new_ticker)
                case TickerChanged(ticker=str(ticker)):
                    renamed[ticker].add(event.new_ticker)

    learn(stored)
    for batch, of_batch in zip(batches, issues, strict=True):
        learn(change for _, change in batch.of_type(TickerChanged))
        yield [
            RivalTickers(line, issue.bond, issue.effective, first[bond], issue.ticker)
            for line, issue in of_batch
            if first.get(bond := bonds.bond(issue.bond), issue.ticker) != issue.ticker
            and not issue.replaces
            and issue.ticker not in _with_successors({first[bond], *ever[bond]}, renamed)
        ]
        learn(issue for _, issue in of_batch)


def _stored_namings(issues: Sequence[Issued], view: LogView) -> list[Event]:
    """The log's events that give bonds their tickers. They are read only if it has one of these bonds."""
    names = {name for issue in issues for name in (issue.bond, issue.isin, issue.cusip) if name}
    if not (names and view.position and view.store.bonds_of(view.position, names)):
        return []
    return [*view.events_of_type(Issued), *view.events_of_type(TickerChanged)]


def _with_successors(tickers: set[str], renamed: dict[str, set[str]]) -> set[str]:
    while later := {new for ticker in tickers for new in renamed.get(ticker, ())} - tickers:
        tickers = tickers | later
    return tickers


def _suggested(file: str, rivals: Iterable[RivalTickers], joined: TickerAliases) -> Suggestions:
    """The shorter name is kept as the ticker, so that the order of the files does not matter."""
    by_alias: dict[str, dict[str, RivalTickers]] = defaultdict(dict)
    for rival in sorted(rivals):
        names = {joined.ticker(rival.held), joined.ticker(rival.stated)}
        if len(names) > 1:
            ticker, alias = sorted(names, key=lambda name: (len(name), name))
            by_alias[alias].setdefault(ticker, rival)
    found, pairs, divided = Suggestions(), [], []
    for alias, tickers in sorted(by_alias.items()):
        if len(tickers) > 1:
            divided.append(f"{alias!r} ({' or '.join(map(repr, sorted(tickers)))})")
            continue
        [(ticker, rival)] = tickers.items()
        pairs.append(f"{alias!r} = {ticker!r} (line {rival.line})")
        record = {"type": TickerAliased.type, "effective": str(rival.day), "ticker": ticker, "alias": alias}
        found.records.append(record | {"note": f"Both name the bond {rival.bond}"})
    if pairs:
        found.warnings.append(
            f"{file} and an earlier source give the same bonds under different tickers: {first_few(pairs)}. "
            "Until ticker_aliased joins a pair, it counts as two issuers, each with its own cap and clock."
        )
    if divided:
        found.warnings.append(
            f"{file}: no alias is suggested for {first_few(divided)}, whose bonds the other source has under "
            "several tickers. Send ticker_aliased for those that are one issuer."
        )
    return found
