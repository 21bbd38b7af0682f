"""A rulebook: one index's rules with their dated amendments and their assumptions, read from TOML."""

import json
import tomllib
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import Annotated

from pydantic import ConfigDict, Field

from ...events.errors import FallenAngelError
from ...events.models.fields import Name, ProfileMonth
from ..calendar.months import Month, read_month
from .changes import drop_amendments, drop_assumptions, mark_varied, set_key, stated
from .corrections import Correction
from .market_table import fill_in_markets
from .problems import Source, no_such_key, rule_keys
from .tables.rules import Rules
from .tables.table import Table, overlaid
from .text import Document, written

_IndexName = Annotated[Name, Field(pattern=r"^[a-z0-9][a-z0-9._-]*$")]


class Assumption(Table):
    """A choice that the methodology leaves open."""

    key: str
    """The setting that holds it, or a word for its subject."""
    text: str
    """What we assume."""


class Amendment(Table):
    """Settings that change from one profile on. Any other key is a table of the rules."""

    model_config = ConfigDict(extra="allow")

    profile: ProfileMonth
    """The first profile that it applies to, as YYYY-MM."""
    note: str
    """What changed, in words."""


class Varied(Table):
    """Marks rules that were changed from those of an index, by `--set` or by a file that keeps the index's name."""

    of: Name
    """The index that they were changed from."""
    keys: tuple[Name, ...]
    """The keys that were changed."""


class Heading(Table):
    """All of a rulebook file but its rules."""

    extends: Name | None = None
    """A shipped index, or a file relative to this one, whose rules hold where this file states none."""
    unset: tuple[str, ...] = ()
    """Keys of the extended rulebook that go back to their defaults, each as `table.key`."""
    index: _IndexName | None = None
    """The name in results, publications and events. Required, unless the file extends another."""
    name: Name | None = None
    """The title. Required, unless the file extends another."""
    methodology: str = ""
    """The document that the rules come from."""
    family: str = ""
    """The group that `indices` lists it under."""
    base_date: date | None = None
    """The day on which levels are 100."""
    varied: Varied | None = None
    """Written by `rulebook show`: the index that these rules were changed from, and the changed keys."""
    assumptions: tuple[Assumption, ...] = ()
    """Choices that the methodology leaves open, each a `key` and a `text`."""
    amendments: tuple[Amendment, ...] = ()
    """Dated changes, each a first `profile`, a `note` and the keys that change."""


@dataclass(frozen=True)
class Rulebook:
    """`versions[0]` holds from the beginning, and `versions[n]` from the rebalance month `amended[n - 1]`.

    `text` extends nothing, so the rulebook can be read again from it alone.
    """

    index: str
    name: str
    methodology: str
    base_date: date | None
    assumptions: tuple[Assumption, ...]
    text: str
    versions: tuple[Rules, ...]
    amended: tuple[Month, ...]
    varied: Varied | None = None
    uncorrected: frozenset[Correction] = frozenset()
    family: str = ""

    def rules_at(self, rebalance: Month) -> Rules:
        """The rules of one rebalance, which fixes the profile of the month after."""
        return self.versions[bisect_right(self.amended, rebalance)]

    @cached_property
    def has_markets(self) -> bool:
        """Whether it ever has market criteria, which tie all sovereign bonds and the exchange rates together."""
        return any(rules.markets.reviews for rules in self.versions)

    @cached_property
    def measures(self) -> frozenset[str]:
        """Those that it ever screens or tilts by. Every run of such an index holds the scores."""
        parts = (part for rules in self.versions for part in (rules.first_part, *rules.parts.values()))
        screened = {screen.measure for part in parts for screen in part.universe.score_screens}
        return frozenset(screened | {tilt.measure for rules in self.versions for tilt in rules.weights.score_tilts})

    @cached_property
    def asks_if_emerging(self) -> bool:
        """Whether a country's classification can ever bear on bonds that are not its sovereign's."""
        return any(
            part.universe.emerging for rules in self.versions for part in (rules.first_part, *rules.parts.values())
        )

    @property
    def is_ladder(self) -> bool:
        """Whether it is an index of quoted rates, and holds no bonds."""
        return self.versions[-1].ladder.curve is not None

    @cached_property
    def has_choice(self) -> bool:
        """Whether it ever chooses sovereign bonds by their place among others."""
        return any(rules.choice.rule != "all" for rules in self.versions)

    @property
    def ties_sovereigns(self) -> bool:
        """Whether one sovereign bond can bear on the place of any other, so that every run must hold them all."""
        return self.has_markets or self.has_choice

    def current(self) -> "Rulebook":
        """This rulebook with its latest rules applied to all of history."""
        return replace(self, versions=self.versions[-1:], amended=())

    def without(self, corrections: frozenset[Correction]) -> "Rulebook":
        """This rulebook as an engine that lacks some corrections reads it."""
        versions = tuple(rules.without(corrections) for rules in self.versions)
        return replace(self, versions=versions, uncorrected=corrections)

    @cached_property
    def digest(self) -> str:
        """A hash of all that can change an answer. Comments, names and the order of keys do not.

        Keys at their defaults are left out, so that a release can add a key and change no digest.
        """
        tables = (rules.model_dump(mode="json", exclude_defaults=True) for rules in self.versions)
        versions = [{name: keys for name, keys in each.items() if keys} for each in tables]
        varied = [self.varied.model_dump()] if self.varied else []
        lacks = sorted(correction.name for correction in self.uncorrected)
        settled = json.dumps([self.index, str(self.base_date), self.amended, versions, *varied, *lacks], sort_keys=True)
        return sha256(settled.encode()).hexdigest()


def read_rulebook(text: str, origin: str, find: Callable[[str], Rulebook] | None = None) -> Rulebook:
    """The rulebook that a TOML text states. `origin` names it in errors, and `find` gives the one that it extends."""
    source = Source(origin, text)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise FallenAngelError(f"{origin} is not valid TOML: {error}") from None
    except (RecursionError, ValueError):
        raise FallenAngelError(f"{origin} is not valid TOML: a value is too long or too deeply nested") from None
    heading = heading_of(document, source)
    if heading.extends is None:
        if heading.unset:
            raise FallenAngelError(source.problem(("unset",), "expected only in a file that has `extends`"))
        return rulebook_of(document, source, text)
    if find is None:
        raise FallenAngelError(source.problem(("extends",), "expected a rulebook that stands alone"))
    if unknown := [key for key in heading.unset if key not in rule_keys()]:
        raise FallenAngelError("\n".join(source.problem(("unset",), f"{key}: {no_such_key(key)}") for key in unknown))
    return rulebook_of(extended(tomllib.loads(find(heading.extends).text), document), source)


def rulebook_of(document: Document, source: Source, text: str | None = None) -> Rulebook:
    """The rulebook of a document that extends nothing."""
    if fill_in_markets(document):
        text = None
    heading = heading_of(document, source)
    if heading.index is None or heading.name is None:
        missing = [key for key in ("index", "name") if key not in document]
        raise FallenAngelError("\n".join(source.problem((key,), "it is required, and missing") for key in missing))
    settings = {table: document[table] for table in Rules.model_fields if table in document}
    versions = [source.validated(Rules, settings)]
    amendments = sorted(enumerate(heading.amendments), key=lambda each: each[1].profile)
    for number, amendment in amendments:
        settings = overlaid(settings, amendment.model_extra or {})
        amending = replace(source, origin=f"{source.origin}, amendment of {amendment.profile}")
        versions.append(amending.validated(Rules, settings, within=("amendments", number)))
    if len({(rules.holding.by, rules.entry.fall) for rules in versions}) > 1:
        raise FallenAngelError(f"{source.origin}: an amendment cannot change `holding.by` or `entry.fall`")
    if len({(rules.ladder, rules.ladder.curve and rules.weights.currency) for rules in versions}) > 1:
        raise FallenAngelError(f"{source.origin}: an amendment cannot change `ladder`, or a ladder's currency")
    return Rulebook(
        index=heading.index,
        name=heading.name,
        methodology=heading.methodology,
        base_date=heading.base_date,
        assumptions=heading.assumptions,
        text=written(document) if text is None else text,
        versions=tuple(versions),
        amended=tuple(read_month(amendment.profile) - 1 for _, amendment in amendments),
        varied=heading.varied,
        family=heading.family,
    )


def heading_of(document: Document, source: Source) -> Heading:
    """All of a document but its rules, which are not checked."""
    return source.validated(Heading, {key: value for key, value in document.items() if key not in Rules.model_fields})


def extended(document: Document, own: Document) -> Document:
    """Makes a file's changes to its base's document. The file's amendments come first, and so keep their numbers."""
    base_index, base_name = document["index"], document["name"]
    unset = [(table, key, None) for table, key in (each.split(".") for each in own.get("unset", ()))]
    changed = [*unset, *stated(own)]
    for table, key, value in changed:
        set_key(document, table, key, value)
    keys = [f"{table}.{key}" for table, key, _ in changed]
    for amendment in own.get("amendments", ()):
        for table, key, _ in stated(amendment):
            drop_amendments(document, table, key, since=amendment["profile"])
            keys.append(f"{table}.{key}")
    for assumption in own.get("assumptions", ()):
        drop_assumptions(document, assumption["key"])
    for key, value in own.items():
        if key in ("amendments", "assumptions"):
            document[key] = [*value, *document.get(key, ())]
        elif key not in ("extends", "unset") and not (key in Rules.model_fields and isinstance(value, dict)):
            document[key] = value
    if "name" not in own:
        document["name"] = f"{base_name}, varied"
    if document["index"] == base_index:
        mark_varied(document, base_index, [*keys, *own.keys() & {"base_date"}])
    else:
        document.pop("varied", None)
    return document
