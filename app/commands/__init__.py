"""Each command as one function, in a folder for its subject. A module is imported when it is first used."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

# Under its own name, mypy would put these imports last, and meet `Database` before it knew the functions' types.
_CHECKING_TYPES = TYPE_CHECKING

if _CHECKING_TYPES:
    from .analytics import liabilities as liabilities
    from .analytics import statistics as statistics
    from .analytics import valuations as valuations
    from .audit import alerts as alerts
    from .audit import archives as archives
    from .audit import keys as keys
    from .audit import level_publications as level_publications
    from .audit import level_restatements as level_restatements
    from .audit import packs as packs
    from .audit import publications as publications
    from .audit import records as records
    from .audit import verification as verification
    from .audit import versions as versions
    from .intake import batches as batches
    from .intake import demo as demo
    from .intake import dry_run as dry_run
    from .intake import held as held
    from .intake import ingest as ingest
    from .levels import falls as falls
    from .levels import performance as performance
    from .levels import periods as periods
    from .membership import explanations as explanations
    from .membership import holdings as holdings
    from .membership import memberships as memberships
    from .membership import profiles as profiles
    from .membership import search as search
    from .membership import states as states
    from .quality import differences as differences
    from .quality import doubts as doubts
    from .quality import gaps as gaps
    from .quality import reconciliation as reconciliation
    from .rulebooks import indices as indices
    from .rulebooks import resolved as resolved
    from .scenarios import sweeps as sweeps
    from .scenarios import what_if as what_if

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for path in Path(__file__).parent.glob(f"*/{name}.py"):
            return import_module(f".{path.parent.name}.{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
