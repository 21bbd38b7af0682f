"""`check`, `reconcile` and `diff`: what may be wrong, and how two lists differ."""
