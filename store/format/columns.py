"""All that the log repeats from a payload so that queries can use an index.

Besides its columns, a record has a *mention* for each other name that it can be looked up by. A mention's role is the
field that holds the name, or `issued` for the bond that an `issued` event brings into being.
"""

from datetime import date
from functools import cache

from ...events.models import MODELS, Event, Issued, PoolIssued
from ...events.records.countries import COUNTRY_TYPES

ISSUED = Issued.type
#: The role of the cohort that a mortgage pool joins, and so brings into being.
COHORT = "cohort"
BOND_ROLES = ("parent", "twin", "new_bond", COHORT)
TICKER_ROLES = ("new_ticker", "alias")
CODE_ROLES = ("isin", "cusip")
#: The role of the country in an event that names no bond or ticker.
COUNTRY = "country"
#: The role of the `target` of a retraction that is part of an undo.
UNDOES = "undoes"
CORRECTION_ROLES = ("replaces", "target", UNDOES)

#: The derived columns after `id`, in the order that `derive` gives them.
DERIVED = ("type", "effective", "announced", "bond", "ticker")

Columns = tuple[str, str, str, str | None, str | None]
Mention = tuple[str, str]

_FIELD_BY_ROLE = {role: role for role in (*BOND_ROLES, *TICKER_ROLES, *CODE_ROLES, "replaces", "target")}
_ROLES_BY_TYPE = {
    kind: [(role, field) for role, field in _FIELD_BY_ROLE.items() if hasattr(model, field)]
    for kind, model in MODELS.items()
}
_ROLES_BY_TYPE[ISSUED].append((ISSUED, "bond"))
_ROLES_BY_TYPE[PoolIssued.type].append((ISSUED, "bond"))
for _model in COUNTRY_TYPES:
    _ROLES_BY_TYPE[_model.type].append((COUNTRY, "country"))

_iso = cache(date.isoformat)


def derive(event: Event) -> tuple[Columns, list[Mention]]:
    """An event's derived columns, days as YYYY-MM-DD, and its mentions as (role, name)."""
    kind = event.type
    effective = _iso(event.effective)
    public = _iso(event.announced) if event.announced else effective
    mentions = []
    for role, field in _ROLES_BY_TYPE[kind]:
        if (name := getattr(event, field)) is not None:
            mentions.append((UNDOES if role == "target" and getattr(event, UNDOES) else role, name))
    return (kind, effective, public, getattr(event, "bond", None), getattr(event, "ticker", None)), mentions
