"""The Python API: a method for each command, in the order of the command line's help."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar, cast

from . import commands
from .api.declaration import Given, arguments
from .api.open_log import OpenLog
from .api.rows import Rows

_P = ParamSpec("_P")
_Answer = TypeVar("_Answer")

#: For each method's name, what imports its function.
FUNCTIONS: dict[str, Callable[[], Callable[..., Any]]] = {}


class _Method(Generic[_P, _Answer]):
    """A command's function as a method, imported when it is first used."""

    def __init__(self, find: Callable[[], Callable[Concatenate[OpenLog, _P], _Answer]]) -> None:
        self._find = find

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        FUNCTIONS[name] = self._find

    def __get__(self, database: "Database | None", owner: type) -> Callable[_P, _Answer]:
        function = self._find()

        @wraps(function)
        def method(self: Database, /, *args: _P.args, **kwargs: _P.kwargs) -> _Answer:
            return function(self._log, *args, **kwargs)

        vars(method)["__signature__"] = _as_method(inspect.signature(function))
        setattr(Database, self._name, method)
        return cast(Callable[_P, _Answer], method.__get__(database, owner))


def _as_method(signature: inspect.Signature) -> inspect.Signature:
    """What `help` shows: `self` for the log, and the types without what the shells read from them."""
    first, *others = signature.parameters.values()
    plain = [
        each.replace(annotation=each.annotation.__origin__) if hasattr(each.annotation, "__metadata__") else each
        for each in others
    ]
    return signature.replace(parameters=[first.replace(name="self", annotation=first.empty), *plain])


class Database:
    """An event log and the indices replayed from it, with one method for each command. Threads may share one.

    The log is opened at the first question, and only `ingest`, `restore` and `demo` create it. A query sees the log
    up to `known_at`, and applies each month's own rules unless `rules` is "current".
    """

    demo = _Method(lambda: commands.demo.demo)
    ingest = _Method(lambda: commands.ingest.ingest)
    dry_run = _Method(lambda: commands.dry_run.dry_run)
    batches = _Method(lambda: commands.batches.batches)
    undo = _Method(lambda: commands.batches.undo)
    held = _Method(lambda: commands.held.held)
    release = _Method(lambda: commands.held.release)
    reject = _Method(lambda: commands.held.reject)
    alerts = _Method(lambda: commands.alerts.alerts)
    check = _Method(lambda: commands.doubts.check)
    coverage = _Method(lambda: commands.gaps.coverage)
    accept = _Method(lambda: commands.doubts.accept)
    indices = _Method(lambda: commands.indices.indices)
    rulebook = _Method(lambda: commands.resolved.rulebook)
    rulebook_schema = _Method(lambda: commands.resolved.rulebook_schema)
    profile = _Method(lambda: commands.profiles.profile)
    history = _Method(lambda: commands.profiles.history)
    changes = _Method(lambda: commands.profiles.changes)
    constituents = _Method(lambda: commands.holdings.constituents)
    trades = _Method(lambda: commands.holdings.trades)
    statistics = _Method(lambda: commands.statistics.statistics)
    find = _Method(lambda: commands.search.find)
    state = _Method(lambda: commands.states.state)
    markets = _Method(lambda: commands.states.markets)
    compare = _Method(lambda: commands.states.compare)
    membership = _Method(lambda: commands.memberships.membership)
    roster = _Method(lambda: commands.memberships.roster)
    explain = _Method(lambda: commands.explanations.explain)
    diff = _Method(lambda: commands.differences.diff)
    levels = _Method(lambda: commands.performance.levels)
    returns = _Method(lambda: commands.periods.returns)
    fall_returns = _Method(lambda: commands.falls.fall_returns)
    contributions = _Method(lambda: commands.performance.contributions)
    log = _Method(lambda: commands.records.log)
    publish = _Method(lambda: commands.publications.publish)
    publications = _Method(lambda: commands.versions.publications)
    published = _Method(lambda: commands.versions.published)
    restatements = _Method(lambda: commands.publications.restatements)
    publish_levels = _Method(lambda: commands.level_publications.publish_levels)
    level_publications = _Method(lambda: commands.level_publications.level_publications)
    level_restatements = _Method(lambda: commands.level_restatements.level_restatements)
    reconcile = _Method(lambda: commands.reconciliation.reconcile)
    value = _Method(lambda: commands.valuations.value)
    discount_curve = _Method(lambda: commands.liabilities.discount_curve)
    liability = _Method(lambda: commands.liabilities.liability)
    verify = _Method(lambda: commands.verification.verify)
    keygen = _Method(lambda: commands.keys.keygen)
    endorse = _Method(lambda: commands.keys.endorse)
    audit_pack = _Method(lambda: commands.packs.audit_pack)
    export = _Method(lambda: commands.archives.export)
    restore = _Method(lambda: commands.archives.restore)
    whatif = _Method(lambda: commands.what_if.whatif)
    watch = _Method(lambda: commands.what_if.watch)
    sweep = _Method(lambda: commands.sweeps.sweep)

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        """`location` is a file's path or a PostgreSQL URL. Without it: FALLENANGEL_DB, else fallenangel.db."""
        self._log = OpenLog(location)

    @property
    def location(self) -> str:
        """Where the log is kept. A URL's password is shown as ***."""
        return self._log.location

    def close(self) -> None:
        """Lets go of the database and of what is cached in memory. A later question opens it again."""
        self._log.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: Any) -> None:
        try:
            self._log.raise_if_damaged(raised[1] if raised else None)
        finally:
            self.close()

    def __repr__(self) -> str:
        return f"Database({self.location!r})"


def call(database: Database, name: str, given: Given, spelt: Callable[[str], str]) -> Rows[Any]:
    """Runs a command for a shell. `spelt` writes a parameter's name as the shell's user does."""
    positional, named = arguments(FUNCTIONS[name](), given, spelt)
    return cast(Rows[Any], getattr(database, name)(*positional, **named))


def log_of(database: Database) -> OpenLog:
    """For the service's own pages and jobs, which read more of a log than its commands give."""
    return database._log
