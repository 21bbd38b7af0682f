"""The parameters that commands share."""

import os
from typing import Annotated

from . import arguments
from .arguments import Day, IndexName, RulesChoice
from .declaration import Argument, IndexArgument, Option

Index = Annotated[
    IndexName, IndexArgument("A name from `fallenangel indices`, or the path of a rulebook file.", "INDEX")
]
Bond = Annotated[str, Argument("The bond's name, ISIN or CUSIP.", "BOND")]
AsOf = Annotated[Day, Option("YYYY-MM-DD, or YYYY-MM for a month's first day.", "DATE")]
Projected = Annotated[bool, Option("Next month's profile, on what is public on that day.")]
FromMonth = Annotated[Day, Option("The first profile, as YYYY-MM.", "MONTH", name="from")]
ToMonth = Annotated[Day, Option("The last profile, as YYYY-MM.", "MONTH", name="to")]
KnownAt = Annotated[
    arguments.KnownAt, Option("Answer from the log as it stood at a seq, or a time in UTC.", "SEQ|TIME")
]
Rules = Annotated[RulesChoice, Option("Each month's own rules, or the latest ones throughout.")]
Key = Annotated[
    str | os.PathLike[str] | None,
    Option("Sign with this private key; else with the one that FALLENANGEL_SIGNING_KEY names.", "FILE", local=True),
]

DIMENSIONS = "maturity, rating, sector, country, currency, part, or a classification such as iboxx_sector_2 or glic"
