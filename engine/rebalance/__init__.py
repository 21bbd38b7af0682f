"""The steps of a rebalance. `run.py` has their order."""
