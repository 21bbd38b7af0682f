"""Gathers what a pack says about one index and a range of months, from the log at one position."""

from collections.abc import Iterator

from ...engine.calendar.months import Month, month_text
from ...events.models import KeyEndorsed
from ...events.wording import first_few
from ...replay.membership.replayer import IndexReplay, Replayer
from ...replay.view import id_of
from ...store.format.chain import link_at, to_moment
from ...store.log import Head
from ...store.signing.keys import public_pem
from ...store.signing.signatures import Signature, signable
from ..api.arguments import Progress
from .citations import as_hashed, cited, readable
from .levels import Levels
from .profiles import Profiles
from .rows import TODAY, PackedSignature
from .rulebooks import Rulebooks


class Evidence:
    """The rows of each table, the `files` that those rows name, and `remarks` on how to read them."""

    def __init__(self, replayer: Replayer, replay: IndexReplay, first: Month, last: Month, progress: Progress) -> None:
        store, position = replayer.store, replay.view.position
        self.rulebook, self.first, self.last = replay.rulebook, month_text(first), month_text(last)
        self.changes = replay.changes(first, last)

        rulebooks = Rulebooks()
        rulebooks.file(replay.rulebook)
        profiles = Profiles(replayer, replay, first, last, rulebooks)
        levels = Levels(replayer, replay, first, last, rulebooks)
        self.lists, self.restatements = profiles.lists, profiles.restatements(progress)
        self.levels, self.level_restatements = levels.published(), levels.restatements(progress)
        self.assumptions = rulebooks.assumptions()
        self.files = profiles.files | rulebooks.files()
        self.remarks = list(dict.fromkeys(profiles.warnings))

        #: The seq of each record that published a list or levels.
        self.publications = {each.seq for each in self.lists if each.seq} | {each.seq for each in self.levels}
        with store.database.reading() as connection:
            head = link_at(connection, position)
            signed = [
                signature
                for seq, event, signature in signable(connection, position)
                if signature and (seq in self.publications or isinstance(event, KeyEndorsed))
            ]
        assert head
        self.head = Head(position, head.hash.hex(), to_moment(head.recorded_at))
        self.signatures = list(map(self._signature, signed))
        #: The seq of each record in which one key vouches for the next.
        self.endorsements = {each.seq for each in signed} - self.publications

        causes = [each.events for each in self.changes] + [each.cause for each in self.restatements]
        causes += [each.cause for each in self.level_restatements]
        records = cited(store, position, (name for cause in causes for name in cause))
        self.events = list(readable(records))
        self.records = list(as_hashed(store, {each.seq for each in records} | self.publications | self.endorsements))

    def findings(self) -> Iterator[str]:
        """What an auditor asks first, in a few sentences."""
        in_force = [each for each in self.lists if each.status == "in force"]
        restated = sorted({each.month for each in self.restatements if each.compared_with == TODAY})
        again = [each.month for each in in_force if each.version != 1]
        never = [each.month for each in self.lists if each.status == "never published"]
        yield f"Months published: {len(in_force):,} of {len(in_force) + len(never):,}."
        if again:
            yield f"Published more than once: {first_few(again)}."
        if restated:
            yield f"Today's log gives another list than the one in force for: {first_few(restated)}."
        elif in_force:
            yield "Today's log gives each list in force as it was published."
        if never:
            yield f"Never published, and so replayed on today's log: {first_few(never)}."
        if self.levels:
            days = [each for each in self.levels if each.status == "in force"]
            moved = [each for each in self.level_restatements if each.compared_with == TODAY]
            yield (
                f"Daily levels published: {len(days):,}. More than once: {sum(each.version > 1 for each in days):,}. "
                f"Different today: {len(moved):,}, of which material: {sum(each.material for each in moved):,}."
            )
        if self.publications:
            signed = len(self.signatures) - len(self.endorsements)
            yield f"Publications signed: {signed:,} of {len(self.publications):,}."

    def _signature(self, signed: Signature) -> PackedSignature:
        names = f"keys/{signed.key[:16]}.pem", f"signatures/{signed.seq}.txt", f"signatures/{signed.seq}.sig"
        self.files.update(zip(names, (public_pem(signed.key).encode(), signed.message, signed.value), strict=True))
        return PackedSignature(signed.seq, id_of(signed.event), signed.event.type, signed.key, *names)
