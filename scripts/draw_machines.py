"""Rewrites the state diagrams in docs/indices/states.md from the transition tables."""

import re
from pathlib import Path

from fallenangel.engine.machines.transitions import (
    BOND_TRANSITIONS,
    MARKET_TRANSITIONS,
    TICKER_DEBT_TRANSITIONS,
    diagram,
)

page = Path(__file__).parent.parent / "docs" / "indices" / "states.md"
diagrams = iter([diagram(BOND_TRANSITIONS), diagram(TICKER_DEBT_TRANSITIONS), diagram(MARKET_TRANSITIONS)])
text = re.sub(r"(?s)```mermaid\n.*?```", lambda _: f"```mermaid\n{next(diagrams)}\n```", page.read_text())
page.write_text(text)
