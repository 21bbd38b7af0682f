"""What `ingest`, `whatif` and `reconcile` are given to read, and what they may be told about it."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, Literal, TypedDict, cast

from ...events.errors import FallenAngelError, UsageError
from .arguments import Day, Progress, read_day
from .declaration import Option

if TYPE_CHECKING:
    from ...events.batches.batch import Batch
    from ...events.feeds.files.source import Source
    from ...events.feeds.options import ReadOptions

Records = Iterable[Mapping[str, object]]
FileName = str | os.PathLike[str]
#: A path, or a file that is open in binary mode.
File = FileName | IO[bytes]
Events = File | Iterable[File] | Records


class Spelling(TypedDict, total=False):
    """How a table is written, for when its content does not show it. `sheet` picks one from a workbook."""

    decimal_mark: Annotated[
        Literal["point", "comma", ".", ","] | None, Option("What comes before a number's decimals.", "point|comma")
    ]
    encoding: Annotated[str | None, Option("The encoding of a text file, such as cp1252.", "NAME")]
    sheet: Annotated[str | None, Option("The sheet of a workbook, or file of a zip, to read.", "NAME")]


class Reading(Spelling, total=False):
    """What a file of events leaves unsaid.

    `currency` and `country` are its bonds', and `units` is what its amounts are multiplied by. `mapping` is a TOML file
    that describes a table. `snapshot` is the day of a security master, and with `absent_redeemed` the live bonds that
    it does not list are redeemed on that day. `coupon_units`, `price_units` and `rate_units` are for numbers that are
    not in percent; `percent` says that they are, however they look.
    `as_prices` takes a grid's headings as bonds, known or not.
    """

    mapping: Annotated[
        FileName | None, Option("A TOML file that says what a table's columns mean.", "FILE", short="map")
    ]
    snapshot: Annotated[Day | None, Option("Record what a security master of this day changes.", "DATE")]
    absent_redeemed: Annotated[bool, Option("Redeem the live bonds that the snapshot does not list.")]
    as_prices: Annotated[bool, Option("Take a dated table of numbers as prices, even of unknown bonds.")]
    currency: Annotated[str | None, Option("The currency of bonds, where the file gives none.", "CODE")]
    country: Annotated[str | None, Option("Their country, where the file gives none.", "CODE")]
    units: Annotated[int | None, Option("What the file's amounts are multiplied by, such as 1000.", "N")]
    coupon_units: Annotated[
        Literal["percent", "fraction"] | None, Option("What coupons are in: percent or fraction.", "UNIT")
    ]
    price_units: Annotated[
        Literal["percent", "fraction", "per-1000"] | None,
        Option("What prices are in: percent, fraction or per-1000.", "UNIT"),
    ]
    rate_units: Annotated[
        Literal["percent", "fraction", "bp"] | None,
        Option("What deposit rates are in: percent, fraction or bp.", "UNIT"),
    ]
    date_order: Annotated[Literal["dmy", "mdy"] | None, Option("Whether 03/04/2020 has the day first.")]


def read_options(given: Mapping[str, Any], known: type) -> "ReadOptions":
    """Keyword arguments that should be those of `Reading` or of `Spelling`, checked."""
    from ...events.feeds.options import ReadOptions

    if unknown := given.keys() - known.__annotations__.keys():
        raise TypeError(f"Unexpected keyword argument {min(unknown)!r}.")
    stated = {name: value for name, value in given.items() if value is not None}
    for name, read in (("snapshot", read_day), ("mapping", Path)):
        if name in stated:
            stated[name] = read(stated[name])
    return ReadOptions(**stated)


@dataclass(frozen=True, slots=True)
class Input:
    """One thing to read, with the name that its events are recorded as coming from."""

    name: str
    content: Path | IO[bytes] | list[Mapping[str, object]]

    @property
    def safe_name(self) -> str:
        """What a file about this one can be named after, whatever a sender called it."""
        return re.sub(r"[^\w.-]+", "_", Path(self.name).name[-50:]).strip("._-") or "stream"

    @contextmanager
    def opened(self, progress: Progress) -> Iterator["Source"]:
        from ...events.feeds.files.opening import opened

        if isinstance(self.content, list):
            raise UsageError("Records cannot be read here: expected a path, or a binary file.")
        with opened(self.content, self.name, partial(progress, f"Reading {Path(self.name).name}")) as source:
            yield source

    def read(self, options: "ReadOptions", progress: Progress) -> "Batch":
        from ...events.feeds.reading import read_records, read_source
        from ...events.feeds.units import in_percent

        if isinstance(self.content, list):
            return in_percent(read_records(self.content, self.name), options)
        with self.opened(progress) as source:
            digest = source.sha256()
            try:
                batch = in_percent(read_source(source, options), options)
            except FallenAngelError as error:
                from ...events.feeds.holdings.holdings_tables import not_events
                from ...events.feeds.holdings.lists import looks_like_holdings

                if not (options.mapping or options.snapshot) and looks_like_holdings(source, options):
                    raise not_events(self.name) from error
                raise
        batch.sha256 = digest
        return batch


def inputs(sources: Iterable[object], name: str | None) -> list[Input]:
    """Tells files from records. A list may hold either, and one record may stand alone.

    `name` is for those that are not paths, which have one of their own.
    """
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise UsageError(f"{name!r} is not a name for a file: expected some text.")
    found: list[Input] = []
    for source in sources:
        if _is_file(source):
            found.append(_file(source, name))
        elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
            items = [source] if isinstance(source, Mapping) else list(source)
            if items and all(map(_is_file, items)):
                found += [_file(item, name) for item in items]
            else:
                found.append(Input(name or "records", items))
        else:
            raise UsageError(
                f"{source!r:.80} cannot be ingested: expected a path, a binary file, or an iterable of records."
            )
    return found


def notes_on(batch: "Batch") -> Iterator[str]:
    """What was assumed, and left out, in reading a file."""
    yield from batch.assumptions
    for reason, count in batch.skipped.most_common():
        yield f"Skipped {count:,}: {reason}."
    if batch.defaults:
        taken = ", ".join(f"{default} ({count:,})" for default, count in sorted(batch.defaults.items()))
        yield f"Bonds that took a default: {taken}."


def _is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def _file(source: object, name: str | None) -> Input:
    if isinstance(source, str | os.PathLike):
        return Input(str(Path(source)), Path(source))
    if isinstance(source, io.TextIOBase):
        raise UsageError("The file is open as text: expected one opened with 'rb', so that its encoding can be told.")
    own = getattr(source, "name", None)
    return Input(name or (own if isinstance(own, str) else "stream"), cast(IO[bytes], source))
