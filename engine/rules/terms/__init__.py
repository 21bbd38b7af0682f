"""Screens that read only a bond's terms, and so are not applied again until those change.

Each module has `checks(terms, universe, events)`, which yields any number of checks. `events` stated the terms.
"""
