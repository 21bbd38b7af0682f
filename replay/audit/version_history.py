"""What became of each version of a published month, for people to read."""

from collections.abc import Iterator, Mapping, Sequence

from ...events.errors import FallenAngelError
from ...events.models import Published
from ..membership.replayer import Replayer
from ..view import id_of
from .publication_rows import PublicationVersion
from .versions import PublishedList, Version, published_list

#: A sentence names this many bonds that were lost or gained, and counts the rest.
MOST_NAMED = 5

_Members = Mapping[str, Mapping[str, str]]


class VersionHistory:
    """Reads a list only where the record does not say enough. A list that cannot be had is put in `warnings`."""

    def __init__(self, replayer: Replayer) -> None:
        self.warnings: list[str] = []
        self._replayer = replayer
        self._replayed: dict[str, PublishedList] = {}

    def row(self, version: Version) -> PublicationVersion:
        published, later = version.published, version.replaced_by
        members = published.members
        if members is None and (replayed := self._members(published)) is not None:
            members = len(replayed)
        return PublicationVersion(
            month=published.month,
            version=version.number,
            members=members,
            digest=published.digest,
            actor=published.actor,
            recorded_at=version.recorded_at,
            id=id_of(published),
            status="replaced" if later else "in force",
            replaced_because=(later.reason or self.changes(published, later)) if later else None,
            reason=published.reason,
            list="replayed" if published.members is None else "stored",
            rules=published.rules,
            position=published.position,
            seq=version.seq,
        )

    def replacement(self, earlier: Version, later: Version, most_named: int | None = MOST_NAMED) -> str:
        """When one version took another's place, who published it and why, and what changed."""
        new = later.published
        who, why = f" by {new.actor}" if new.actor else "", f" ({new.reason})" if new.reason else ""
        return (
            f"Version {earlier.number} was replaced on {later.recorded_at.date()}{who}{why}. "
            f"Version {later.number}: {self.changes(earlier.published, new, most_named)}."
        )

    def changes(self, earlier: Published, later: Published, most_named: int | None = MOST_NAMED) -> str:
        """How one list differs from another, as in "lost QUARRY-29; 1 reweighted"."""
        old, new = self._members(earlier), self._members(later)
        if old is None or new is None:
            return "the lists cannot be compared"
        parts = list(_differences(old, new, most_named))
        if earlier.rules != later.rules:
            parts.append(f"{'' if parts else 'the same list, '}under {later.rules} rules")
        return "; ".join(parts)

    def _members(self, published: Published) -> _Members | None:
        try:
            found = self._replayed.get(id_of(published)) or published_list(self._replayer, published)
        except FallenAngelError as error:
            self.warnings.append(str(error))
            return None
        if found.replayed:
            self._replayed[id_of(published)] = found
        return found.members()


def _differences(old: _Members, new: _Members, most_named: int | None) -> Iterator[str]:
    for verb, bonds in (("lost", old.keys() - new.keys()), ("gained", new.keys() - old.keys())):
        if bonds:
            yield f"{verb} {_named(sorted(bonds), most_named)}"
    changed = [bond for bond in old.keys() & new.keys() if old[bond] != new[bond]]
    reweighted = sum(old[bond]["weight"] != new[bond]["weight"] for bond in changed)
    for verb, count in (("reweighted", reweighted), ("revised", len(changed) - reweighted)):
        if count:
            yield f"{count:,} {verb}"


def _named(bonds: Sequence[str], most: int | None) -> str:
    named = bonds[:most]
    rest = len(bonds) - len(named)
    return ", ".join(named) + (f" and {rest:,} more" if rest else "")
