"""An index under other events or rules."""
