"""Changes a test's own database behind the store's back, as `verify` must notice."""

import sqlite3
from contextlib import closing

from fallenangel.store.format.chain import GENESIS, record_hash


def tamper(path, script):
    """Runs SQL with the append-only triggers out of the way, and puts them back."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        triggers = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        connection.executescript("".join(f"DROP TRIGGER {name};" for name, _ in triggers) + script)
        connection.executescript("".join(f"{sql};" for _, sql in triggers))


def reworded(seq, old, new):
    """SQL that replaces some text in a record's payload."""
    payload = f"CAST(replace(CAST(payload AS TEXT), '{old}', '{new}') AS BLOB)"
    return f"UPDATE records SET payload = {payload} WHERE seq = {seq};"


def rechain(path):
    """Recomputes every hash, so that the chain is whole again."""
    query = "SELECT seq, recorded_at, name, line, payload, data FROM records JOIN files ON file = number ORDER BY seq"
    link, updates = GENESIS, []
    with closing(sqlite3.connect(path)) as connection:
        for seq, recorded_at, name, line, payload, data in connection.execute(query):
            link = record_hash(link, seq, recorded_at, name.encode(), line, payload, data or b"")
            updates.append(f"UPDATE records SET hash = x'{link.hex()}' WHERE seq = {seq};")
    tamper(path, "".join(updates))
