"""Replayable, auditable bond indices of fallen angels.

The names here are the whole Python API, and `Database` is the way in. Every module below this one is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .app.api.arguments import Variant as Variant
    from .app.api.rows import Rows as Rows
    from .app.api.verification_error import VerificationError as VerificationError
    from .app.commands.audit.alerts import Alert as Alert
    from .app.commands.audit.archives import Archive as Archive
    from .app.commands.audit.keys import Endorsement as Endorsement
    from .app.commands.audit.keys import KeyPair as KeyPair
    from .app.commands.audit.packs import AuditPack as AuditPack
    from .app.commands.audit.records import LogRecord as LogRecord
    from .app.commands.intake.batches import LoggedBatch as LoggedBatch
    from .app.commands.intake.batches import Undone as Undone
    from .app.commands.intake.dry_run import Rehearsed as Rehearsed
    from .app.commands.intake.held import HeldItem as HeldItem
    from .app.commands.intake.ingest import Ingested as Ingested
    from .app.commands.membership.explanations import Explained as Explained
    from .app.commands.membership.explanations import Statement as Statement
    from .app.commands.membership.memberships import Membership as Membership
    from .app.commands.membership.memberships import Roster as Roster
    from .app.commands.membership.search import Found as Found
    from .app.commands.rulebooks.indices import Index as Index
    from .app.commands.rulebooks.resolved import ResolvedRulebook as ResolvedRulebook
    from .app.commands.rulebooks.resolved import Setting as Setting
    from .app.database import Database as Database
    from .events.errors import BadRecord as BadRecord
    from .events.errors import BadRecordsError as BadRecordsError
    from .events.errors import FallenAngelError as FallenAngelError
    from .events.errors import NotFoundError as NotFoundError
    from .events.errors import UsageError as UsageError
    from .replay.analytics.liability_rows import DiscountRate as DiscountRate
    from .replay.analytics.liability_rows import Liability as Liability
    from .replay.analytics.statistics_rows import Statistics as Statistics
    from .replay.analytics.valuations import Valuation as Valuation
    from .replay.audit.levels.rows import LevelRestatement as LevelRestatement
    from .replay.audit.levels.rows import PublishedLevel as PublishedLevel
    from .replay.audit.publication_rows import Publication as Publication
    from .replay.audit.publication_rows import PublicationVersion as PublicationVersion
    from .replay.audit.publication_rows import PublishedMember as PublishedMember
    from .replay.audit.publication_rows import Restatement as Restatement
    from .replay.audit.verdicts import Verdict as Verdict
    from .replay.holdings.rows import Constituent as Constituent
    from .replay.holdings.rows import Trade as Trade
    from .replay.levels.rows import Contribution as Contribution
    from .replay.levels.rows import FallMonth as FallMonth
    from .replay.levels.rows import Level as Level
    from .replay.levels.rows import LinkedContribution as LinkedContribution
    from .replay.levels.rows import PeriodReturn as PeriodReturn
    from .replay.membership.results import Change as Change
    from .replay.membership.results import MarketState as MarketState
    from .replay.membership.results import Member as Member
    from .replay.membership.results import State as State
    from .replay.quality.check_rows import Acceptance as Acceptance
    from .replay.quality.check_rows import Doubt as Doubt
    from .replay.quality.coverage_rows import Gap as Gap
    from .replay.quality.diff_rows import Difference as Difference
    from .replay.quality.reconciliation_rows import Reconciled as Reconciled
    from .replay.scenarios.rows import SupposedMember as SupposedMember
    from .replay.scenarios.rows import WatchedBond as WatchedBond
    from .replay.scenarios.sweep_rows import Combination as Combination

    __version__: str

# Each name is imported when it is first used, so that `import fallenangel` costs nothing.
_HOMES = {
    "Acceptance": ".replay.quality.check_rows",
    "Archive": ".app.commands.audit.archives",
    "AuditPack": ".app.commands.audit.packs",
    "BadRecord": ".events.errors",
    "BadRecordsError": ".events.errors",
    "Change": ".replay.membership.results",
    "Combination": ".replay.scenarios.sweep_rows",
    "Constituent": ".replay.holdings.rows",
    "Contribution": ".replay.levels.rows",
    "Database": ".app.database",
    "Difference": ".replay.quality.diff_rows",
    "Doubt": ".replay.quality.check_rows",
    "Endorsement": ".app.commands.audit.keys",
    "Explained": ".app.commands.membership.explanations",
    "FallMonth": ".replay.levels.rows",
    "FallenAngelError": ".events.errors",
    "Gap": ".replay.quality.coverage_rows",
    "Found": ".app.commands.membership.search",
    "Index": ".app.commands.rulebooks.indices",
    "Alert": ".app.commands.audit.alerts",
    "HeldItem": ".app.commands.intake.held",
    "Ingested": ".app.commands.intake.ingest",
    "KeyPair": ".app.commands.audit.keys",
    "Level": ".replay.levels.rows",
    "LinkedContribution": ".replay.levels.rows",
    "PeriodReturn": ".replay.levels.rows",
    "LogRecord": ".app.commands.audit.records",
    "LoggedBatch": ".app.commands.intake.batches",
    "Member": ".replay.membership.results",
    "Membership": ".app.commands.membership.memberships",
    "NotFoundError": ".events.errors",
    "Publication": ".replay.audit.publication_rows",
    "Reconciled": ".replay.quality.reconciliation_rows",
    "Rehearsed": ".app.commands.intake.dry_run",
    "ResolvedRulebook": ".app.commands.rulebooks.resolved",
    "LevelRestatement": ".replay.audit.levels.rows",
    "PublishedLevel": ".replay.audit.levels.rows",
    "PublicationVersion": ".replay.audit.publication_rows",
    "PublishedMember": ".replay.audit.publication_rows",
    "MarketState": ".replay.membership.results",
    "Restatement": ".replay.audit.publication_rows",
    "Roster": ".app.commands.membership.memberships",
    "Rows": ".app.api.rows",
    "Setting": ".app.commands.rulebooks.resolved",
    "State": ".replay.membership.results",
    "Statement": ".app.commands.membership.explanations",
    "Statistics": ".replay.analytics.statistics_rows",
    "SupposedMember": ".replay.scenarios.rows",
    "Trade": ".replay.holdings.rows",
    "UsageError": ".events.errors",
    "Undone": ".app.commands.intake.batches",
    "DiscountRate": ".replay.analytics.liability_rows",
    "Liability": ".replay.analytics.liability_rows",
    "Valuation": ".replay.analytics.valuations",
    "Variant": ".app.api.arguments",
    "Verdict": ".replay.audit.verdicts",
    "VerificationError": ".app.api.verification_error",
    "WatchedBond": ".replay.scenarios.rows",
}

if not TYPE_CHECKING:  # A type checker should go by the imports above, and so catch a misspelt name.
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("fallenangel")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
