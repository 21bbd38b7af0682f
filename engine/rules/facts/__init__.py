"""Screens that read a bond's facts at a rebalance.

Each module has `check(candidate)`, which gives a `Check`, or None where the rule does not apply. If time alone can
change the answer, it also has `due(candidate)`, which yields the rebalances at which to look again.
"""
