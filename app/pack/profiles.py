"""The lists of a range of months: each published version, today's replay, and how they differ."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ...engine.calendar.months import Month, month_text
from ...replay.audit.causes.sentences import cause_sentences
from ...replay.audit.publication_rows import Restatement
from ...replay.audit.publications import DIGESTED, canonical_text, recorded_rulebook, text_digest
from ...replay.audit.restatements import Restater, between_versions
from ...replay.audit.versions import PublishedList, Version, published_list, versions
from ...replay.membership.replayer import IndexReplay, Replayer
from ..api.arguments import Progress, unwatched
from .rows import TODAY, PackedList, PackedRestatement
from .rulebooks import Rulebooks

_VALUES = [column for column in DIGESTED if column not in ("month", "bond")]


class Profiles:
    """Today is the position of `replay`. A month keeps the choice of rules that it was last published under."""

    def __init__(
        self, replayer: Replayer, replay: IndexReplay, first: Month, last: Month, rulebooks: Rulebooks
    ) -> None:
        self._replayer, self._rulebooks, self._position = replayer, rulebooks, replay.view.position
        self._books = {"historical": replay.rulebook, "current": replay.rulebook.current()}
        self._versions: dict[str, list[Version]] = {month_text(month): [] for month in range(first, last + 1)}
        self._today: dict[str, PublishedList] = {}
        self.files: dict[str, bytes] = {}
        self.lists: list[PackedList] = []
        self.warnings: list[str] = []

        every = versions(replayer.store, replay.rulebook.index, self._position)
        chosen = sorted((each for each in every if each.published.month in self._versions), key=lambda each: each.seq)
        self._published = {each.seq: published_list(replayer, each.published) for each in chosen}
        for version in chosen:
            self._versions[version.published.month].append(version)
        for month, (name, published) in enumerate(self._versions.items(), first):
            self.lists += map(self._as_published, published)
            self.lists += self._as_of_today(month, name, published[-1] if published else None)

    def restatements(self, progress: Progress) -> list[PackedRestatement]:
        """Each version against the next, and the last against today, by month, version and bond."""
        rows: list[PackedRestatement] = []
        for published in self._versions.values():
            for old, new in pairwise(published):
                found, warnings = between_versions(self._replayer, old.published, new.published, unwatched)
                rows += self._with_values(found, old, f"version {new.number}", self._published[new.seq])
                self.warnings += warnings
        latest = [published[-1] for published in self._versions.values() if published]
        restater = Restater(self._replayer, self._position)
        found = restater.restatements(
            [(each.published, self._books[each.published.rules]) for each in latest], progress
        )
        self.warnings += restater.warnings
        for version in latest:
            month = version.published.month
            rows += self._with_values([row for row in found if row.month == month], version, TODAY, self._today[month])
        sentences = cause_sentences(self._replayer.store, self._position, [row.cause for row in rows])
        rows = [replace(row, explanation=words) for row, words in zip(rows, sentences, strict=True)]
        return sorted(rows, key=lambda row: (row.month, row.version, row.bond))

    def _as_published(self, version: Version) -> PackedList:
        published, listed = version.published, self._published[version.seq]
        file = f"published/{published.month}-v{version.number}.csv"
        self.files[file] = listed.text.encode()
        return PackedList(
            month=published.month,
            version=version.number,
            status="replaced" if version.replaced_by else "in force",
            file=file,
            source="replayed" if listed.replayed else "stored",
            members=len(listed.members()),
            digest=published.digest,
            position=published.position,
            rules=published.rules,
            rulebook=self._rulebooks.file(recorded_rulebook(published)),
            seq=version.seq,
            id=published.id,
            published_at=version.recorded_at,
            actor=published.actor,
            reason=published.reason,
        )

    def _as_of_today(self, month: Month, name: str, latest: Version | None) -> Iterator[PackedList]:
        """Today's list, unless it is the one in force."""
        rules = latest.published.rules if latest else "historical"
        [profile] = self._replayer.index(self._books[rules], self._position).profiles(month, month)
        text = canonical_text(profile)
        self._today[name] = PublishedList(text, replayed=True)
        if latest is None or latest.published.digest != text_digest(text):
            file = f"not-published/{name}.csv"
            self.files[file] = text.encode()
            self.warnings += profile.warnings
            yield PackedList(
                month=name,
                version=None,
                status="restated, not published" if latest else "never published",
                file=file,
                source="replayed",
                members=len(profile.members),
                digest=text_digest(text),
                position=self._position,
                rules=rules,
                rulebook=self._rulebooks.file(self._books[rules]),
            )

    def _with_values(
        self, found: list[Restatement], old: Version, compared_with: str, new: PublishedList
    ) -> Iterator[PackedRestatement]:
        sides = {"before": self._published[old.seq].members(), "after": new.members()}
        for row in found:
            values = {
                f"{column}_{side}": members[row.bond][column]
                for side, members in sides.items()
                for column in _VALUES
                if row.bond in members
            }
            yield PackedRestatement(
                row.month, old.number, compared_with, row.bond, row.change, row.columns, "", row.cause, **values
            )
