"""`whatif`, `watch` and `sweep`: other events or other rules, with nothing written."""
