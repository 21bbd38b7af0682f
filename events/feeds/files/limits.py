"""How much a file may hold. Each limit is far above any real file, and keeps a damaged one from exhausting memory."""

from ...errors import FallenAngelError

LARGEST_FILE = 4 << 30
#: What a zip or gzip file may unpack to.
LARGEST_UNPACKED = 4 << 30
#: How many times its own size a file may unpack to, once past `SMALL_UNPACKED`. Price files reach about 20.
HIGHEST_PACKING = 200
SMALL_UNPACKED = 32 << 20
#: For what is read into memory whole: a JSON array, a message, or the unpacked parts of a workbook.
LARGEST_DOCUMENT = 512 << 20
#: A line of JSON Lines or CSV. A record that is longer than `LONGEST_RECORD` but within this is only a bad record.
LONGEST_LINE = 16 << 20
LONGEST_RECORD = 1 << 20
#: Archives within archives.
DEEPEST_PACKING = 3
MOST_PACKED_FILES = 1_000_000
#: Elements within elements of XML.
DEEPEST_NESTING = 100
MOST_COLUMNS = 16_384
#: The rectangle from a sheet's first cell to its last, blank cells included.
MOST_CELLS = 20_000_000
MOST_PARQUET_CELLS = 500_000_000
#: The header of a table is among its first rows.
MOST_TITLE_ROWS = 50


def check_limit(name: str, found: int, limit: int, what: str) -> None:
    """Refuses a file that has more than `limit` of `what`, such as "bytes when unpacked"."""
    if found > limit:
        raise FallenAngelError(f"Cannot read {name}: it is over the limit of {limit:,} {what}.")


def most_unpacked(packed: int, limit: int) -> int:
    """The bytes that a file of this size may unpack to."""
    return min(limit, max(SMALL_UNPACKED, packed * HIGHEST_PACKING))
