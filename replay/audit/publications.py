"""A profile's digest: what it covers, how it goes into the log, and how it is checked."""

import csv
import io
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from hashlib import sha256
from importlib.metadata import version
from typing import Literal

from ...engine.calendar.months import read_month
from ...engine.rulebook.corrections import FIRST_REVISION, REVISION, corrections_after
from ...engine.rulebook.rulebook import Rulebook, read_rulebook
from ...events.errors import FallenAngelError
from ...events.models import Published
from ...store.format.openings import sender
from ...store.log import Store
from ...store.reading.publications import whole
from ...store.signing.keys import SigningKey
from ...store.writing import publications as stored
from ..membership.replayer import IndexReplay, Replayer
from ..membership.results import Member, Profile
from .publication_rows import Publication

#: What a digest covers. Logs hold digests for ever, so neither these columns nor their spelling may change.
DIGESTED = ("month", "bond", "ticker", "rating", "amount", "price", "weight", "entered")


def line(member: Member) -> tuple[str, ...]:
    """A member's digested columns, as text."""
    weight = "" if member.weight is None else f"{member.weight:z.12f}"
    amount, price = f"{member.amount:f}", f"{member.price:f}"
    return member.month, member.bond, member.ticker, member.rating, amount, price, weight, member.entered


def canonical_text(profile: Profile) -> str:
    """CSV: the index and month, the names of the columns, and a line for each member, by bond."""
    text = io.StringIO()
    members = sorted(profile.members, key=lambda member: member.bond)
    csv.writer(text, lineterminator="\n").writerows([(profile.index, profile.month), DIGESTED, *map(line, members)])
    return text.getvalue()


def digest(profile: Profile) -> str:
    """The SHA-256 of a profile's canonical text, in hexadecimal."""
    return text_digest(canonical_text(profile))


def text_digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()


def publish(
    replay: IndexReplay,
    profile: Profile,
    rules: Literal["historical", "current"],
    *,
    actor: str | None = None,
    reason: str | None = None,
    key: SigningKey | None = None,
    now: datetime | None = None,
) -> Publication | None:
    """Records one of a replay's profiles. None if its month has meanwhile been published otherwise, on a longer log.

    `now` is for the demo, whose publication is recorded at a simulated time.
    """
    text = canonical_text(profile)
    new = Published(
        # Never after the log's last day, or publishing a month ahead would make the log seem to reach it.
        effective=min(profile.fixed_on, replay.view.last_day or profile.fixed_on),
        index=profile.index,
        month=profile.month,
        digest=text_digest(text),
        position=replay.view.position,
        rules=rules,
        rulebook=replay.rulebook.text,
        engine_version=version("fallenangel"),
        revision=REVISION,
        actor=sender(actor),
        reason=reason,
        members=len(profile.members),
        list=text,
    )
    latest, added = stored.add(replay.view.store.database, new, key, now)
    if (latest.rules, latest.digest) != (new.rules, new.digest):
        return None
    members = len(profile.members)
    return Publication(new.index, new.month, new.digest, members, latest.position, rules, latest.id or "", added)


def publications(store: Store, position: int) -> list[Published]:
    """Every publication up to a position, in log order and without its list, even if a correction names it."""
    with store.database.reading() as connection:
        return stored.published(connection, position)


def stored_list(store: Store, published: Published) -> str | None:
    """The canonical text in a publication's record. Those of format 1 hold none."""
    with store.database.reading() as connection:
        return whole(connection, published).list


def in_force(published: Iterable[Published], index: str) -> list[Published]:
    """Of publications in log order, the latest for each month of one index, by month."""
    latest = {each.month: each for each in published if each.index == index}
    return [latest[month] for month in sorted(latest)]


def recorded_rulebook(published: Published) -> Rulebook:
    """The rules that a publication was worked out under, as the engine of its revision read them."""
    rulebook = rulebook_of_revision(published.rulebook, published.revision or FIRST_REVISION)
    return rulebook.current() if published.rules == "current" else rulebook


def replayed_profile(replayer: Replayer, published: Published) -> Profile:
    """A publication's profile, worked out again at its position and under its rules."""
    month = read_month(published.month)
    replay = replayer.index(recorded_rulebook(published), replayer.store.position(published.position))
    [profile] = replay.profiles(month, month)
    return profile


def check_publication(replayer: Replayer, published: Published) -> str | None:
    """What is wrong with a publication's list or its replay, if anything. In log order, each costs what changed."""
    name = f"Publication {published.id} ({published.index} {published.month})"
    text = stored_list(replayer.store, published)
    if text is not None and text_digest(text) != published.digest:
        return f"{name} has the digest {published.digest}, but its list hashes to {text_digest(text)}."
    try:
        profile = replayed_profile(replayer, published)
    except FallenAngelError as error:
        return f"{name} cannot be replayed: {error}"
    if digest(profile) != published.digest:
        return (
            f"{name} has the digest {published.digest}, but a replay at position {published.position} gives "
            f"{digest(profile)}. It was published by version {published.engine_version}."
        )
    if published.members not in (None, len(profile.members)):
        return f"{name} counts {published.members:,} members, but its list has {len(profile.members):,}."
    return None


@lru_cache(maxsize=16)
def rulebook_of_revision(text: str, revision: int) -> Rulebook:
    if revision > REVISION:
        raise FallenAngelError(f"its engine had revision {revision}, and this one has {REVISION}. Upgrade fallenangel.")
    return read_rulebook(text, "its rulebook").without(corrections_after(revision))
