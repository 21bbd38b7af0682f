"""Runs the checks of a log in order, each on ground that those before it have made sure of."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import islice

from ...events.errors import FallenAngelError
from ...store.auditing.file import file_faults, file_soundness
from ...store.auditing.records import Fault, LogAudit
from ...store.log import Store
from ..membership.replayer import Replayer
from ..view import id_of
from .cache_audit import CacheAudit
from .levels.publications import PublishedLevels
from .levels.verification import level_faults
from .publications import check_publication, publications
from .signature_audit import SignatureAudit
from .verdicts import CheckName, Verdict

#: A check stops at this many faults.
MOST_FAULTS = 20


class Verification:
    """One verification of a log. It writes nothing, and damage ends in a verdict, never in an exception."""

    def __init__(
        self,
        store: Store,
        kept_head: bytes | None,
        progress: Callable[[str, int, int | None], None],
        keys: Collection[str] = (),
    ) -> None:
        self._keys = keys
        self.warnings: list[str] = []
        self._store = store
        self._kept_head = kept_head
        self._progress = progress
        self._log = LogAudit(store.database, kept_head)
        self._cache = CacheAudit(store)
        self._published = 0
        self._verdicts: list[Verdict] = []

    def run(self) -> list[Verdict]:
        log, cache, database = self._log, self._cache, self._store.database
        self._progress("Checking the file", 0, None)
        file = self._check("file", file_faults(database), partial(file_soundness, database))
        chain = self._check(
            "records",
            log.record_faults(partial(self._progress, "Rehashing the records")),
            lambda: f"{_count(log.position, 'record')} rehashed, with {_count(log.blocks, 'block')} of prices.",
        )
        tables = self._check("tables", log.table_faults(), lambda: "They agree with the records.", ready=chain)
        sound = file and chain and tables
        self._check("publications", self._publication_faults(), lambda: f"{self._published:,} replayed.", ready=sound)
        self._check_signatures(ready=chain)
        self._check("cache", cache.faults(partial(self._progress, "Replaying the cache")), self._cached, ready=sound)
        if chain:
            self._verdicts += self._heads()
        else:
            self._skip("head")
            if self._kept_head is not None:
                self._skip("kept_head")
        return self._verdicts

    @property
    def position(self) -> int:
        """The last record that is checked. Any that are written meanwhile wait for the next verification."""
        return self._log.position

    def _check(self, name: CheckName, faults: Iterator[Fault], passed: Callable[[], str], ready: bool = True) -> bool:
        if not ready:
            self._skip(name)
            return False
        found = list(islice(_to_the_end(faults), MOST_FAULTS + 1))
        self._verdicts += [Verdict(name, "failed", seq, None, text) for seq, text in found[:MOST_FAULTS]]
        if len(found) > MOST_FAULTS:
            self._verdicts.append(Verdict(name, "failed", None, None, f"There are more than {MOST_FAULTS} faults."))
        if not found:
            self._verdicts.append(Verdict(name, "passed", None, None, passed()))
        return not found

    def _check_signatures(self, ready: bool) -> None:
        """A log that nobody signed has no such row, unless a key is given."""
        if not ready:
            if self._keys:
                self._skip("signatures")
            return
        audit = SignatureAudit(self._store, self.position, self._keys)
        faults = list(_to_the_end(audit.faults()))
        if faults or audit.applies:
            self._check("signatures", iter(faults), audit.summary)
            self.warnings += audit.warnings()

    def _skip(self, name: CheckName) -> None:
        self._verdicts.append(Verdict(name, "skipped", None, None, "It rests on a check that failed."))

    def _publication_faults(self) -> Iterator[Fault]:
        found = publications(self._store, self.position)
        replayer = Replayer(self._store, cached=False)
        seqs = replayer.view(self.position).seqs(found)
        for published in found:
            self._progress("Replaying the publications", self._published, len(found))
            seq = seqs[id_of(published)]
            if published.position >= seq:
                yield Fault(seq, f"Record {seq} is a publication of position {published.position}, which came later.")
            elif cause := check_publication(replayer, published):
                yield Fault(seq, f"Record {seq}: {cause}")
            self._published += 1
        self._progress("Replaying the published levels", 0, None)
        levels = PublishedLevels(self._store, self.position)
        yield from level_faults(replayer, levels, self.position)
        self._published += len(levels.records)

    def _cached(self) -> str:
        replayed, foreign = self._cache.replayed, self._cache.foreign
        unread = f" Another release made {foreign:,} more, which this one never reads." if foreign else ""
        return f"{_count(replayed, 'answer')} replayed.{unread}"

    def _heads(self) -> Iterator[Verdict]:
        head, found_at = self._log.head.hex(), self._log.found_at
        yield Verdict("head", "passed", self.position, head, head)
        if self._kept_head is None:
            return
        kept = self._kept_head.hex()
        if found_at is None:
            cause = "the log's tail was cut off, its chain was rebuilt, or the hash is another log's"
            yield Verdict("kept_head", "failed", None, kept, f"No record has the hash {kept}: {cause}.")
        elif grown := self.position - found_at:
            since = f"It is the hash of record {found_at}. The log has since grown by {_count(grown, 'record')}."
            yield Verdict("kept_head", "passed", found_at, kept, since)
        else:
            yield Verdict("kept_head", "passed", found_at, kept, "It is still the head.")


def _to_the_end(faults: Iterator[Fault]) -> Iterator[Fault]:
    """A damaged file can make any reader fail in any way, and a check that did not finish has not passed."""
    try:
        yield from faults
    except FallenAngelError as error:
        yield Fault(None, str(error))
    except Exception as error:
        yield Fault(None, f"The check could not be finished: {type(error).__name__}: {error}.")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
