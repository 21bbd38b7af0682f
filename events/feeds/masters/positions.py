"""Tells a fund's positions from a security master, whose columns they largely share."""

import re
from collections.abc import Sequence
from contextlib import suppress

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ..cells.sheets import Sheet, find_sheet
from ..files.source import Source
from ..holdings.holdings_tables import is_holdings, not_events
from ..options import ReadOptions
from .master_columns import is_master, master_fields

#: Headings, less their underscores, that describe a holder's stake and never a bond.
_STAKE = re.compile(
    r"(?!risk)\w*(weight(ing)?s?|wgt)(pct|percent(age)?|in\w+|[a-z]{3})?|(pct|percent|port|portfolio|fund|index)?wt"
    r"|(base|local|total|traded|fund)?(market|mkt|fair|book|notional)val(ue)?(base|local|in[a-z]{3}|[a-z]{3})?|mv|valusd"
    r"|(pct|percent(age)?|of|(pct|percent(age)?)of)(total)?(net)?(assets|funds?|nav|tna|portfolio|marketvalue|holdings)"
    r"|pctval|(pct|percent)outstanding|\w+held|shares(par(value|amount)?)?|(no|number)ofshares|quantity\w*|qty"
    r"|(holding|position)s?(size|amount|value|par|face|nominal|quantity|date)?|(fund|etf|portfolio|account)"
    r"(name|id|ticker|code|number)?|costbasis|unreali[sz]ed\w+"
)
_OUTSTANDING = re.compile(r"(^|_)(out|outstanding|issue)(_|$)")


def stakes_in(columns: Sequence[str]) -> list[str]:
    """The columns that show a table to be somebody's holdings."""
    return [column for column in columns if _STAKE.fullmatch(column.replace("_", ""))]


def is_valued(columns: Sequence[str]) -> bool:
    """Whether bonds have a weight or a market value, as in no price list. A `type` column makes no difference."""
    return is_holdings([column for column in columns if column != "type"])


def check_is_master(sheet: Sheet, options: ReadOptions) -> None:
    """Holdings serve as a master only when asked to, and only if no position can pass for an amount outstanding."""
    if not stakes_in(sheet.columns):
        return
    amount = master_fields(sheet.columns).get("amount")
    is_outstanding = bool(amount and (options.mapping or _OUTSTANDING.search(amount)))
    terms_only = amount is None and options.snapshot and not options.absent_redeemed
    if not (is_master(sheet.columns) and (is_outstanding or terms_only)):
        raise not_events(sheet.file)


def warn_of_holdings_sheet(source: Source, options: ReadOptions, batch: Batch) -> None:
    """A fund's workbook has dated numbers too, such as its net asset value."""
    with suppress(FallenAngelError):
        if sheet := find_sheet(source, options, lambda columns: len(stakes_in(columns)) > 1):
            batch.warnings.append(
                f"The sheet {sheet.grid.name!r} of {batch.file} is a list of holdings: see `fallenangel reconcile`."
            )


def warn_of_stakes(sheet: Sheet, batch: Batch) -> None:
    if stakes := stakes_in(sheet.columns):
        heading = sheet.headings[sheet.columns.index(stakes[0])]
        batch.warnings.append(
            f"{sheet.file} has the column {heading[:80]!r}, as a list of holdings does. No position was read from it. "
            "To set it against an index, use `fallenangel reconcile`."
        )
