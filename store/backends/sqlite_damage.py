"""Finds damage to a SQLite file that SQLite itself would read past: it takes missing bytes for zeros."""

from pathlib import Path

from sqlalchemy import Connection

#: Up to this size, checking every page takes a few milliseconds.
_SMALL_BYTES = 4 * 1024 * 1024


def damage(connection: Connection, path: Path, *, check_pages: bool) -> str | None:
    """What is wrong with the file, as far as can be told at once. `check_pages` applies only to a small one."""
    page_size = connection.exec_driver_sql("PRAGMA page_size").scalar_one()
    expected = page_size * connection.exec_driver_sql("PRAGMA page_count").scalar_one()
    has_journal = _size(Path(f"{path}-wal")) > 0
    size = _size(path)
    is_cut = size < expected and size % page_size != 0  # SQLite notices the loss of whole pages.
    if is_cut and not has_journal:
        return f"it is cut short, to {size:,} of {expected:,} bytes"
    # A full disk can leave half a page in the file while the journal holds all of it.
    if is_cut or (check_pages and size <= _SMALL_BYTES):
        finding = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar_one()
        if finding != "ok":
            return f"SQLite's integrity check says: {' '.join(str(finding).split())}"
    return None


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
