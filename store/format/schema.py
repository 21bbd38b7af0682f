"""The tables of the stored format.

`records` and `files` are the log. `mentions`, `price_spans` and `rating_blocks` follow from it, and `cache` can be
emptied at any time. `held_items` has what a gate kept out of the log. `alerts` has what the service has told of,
and `alert_marks` how far it has got.
The classes declare the tables; queries use the plain tables at the end of this module, and build no objects.
"""

from datetime import date

from sqlalchemy import (
    BigInteger,
    Dialect,
    Index,
    Integer,
    MetaData,
    String,
    Text,
    TypeDecorator,
    UniqueConstraint,
    text,
)
from sqlmodel import Field, SQLModel

#: The `type` of a record that holds a block of prices.
PRICE_BLOCK = "prices"

#: Our own, so that a program with SQLModel tables of its own never meets ours.
metadata = MetaData()

# SQLite keeps a table in the order of its key only if the key is spelled INTEGER, which there has 64 bits.
_SEQ = BigInteger().with_variant(Integer, "sqlite")


class _PostgresName(TypeDecorator[str]):
    """Text that is compared and ordered byte by byte, as in SQLite, whatever the server's language."""

    impl = Text(collation="C")
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        """No name has a NUL, and PostgreSQL refuses even to look for one. NULL, sought instead, equals nothing."""
        return None if value is None or "\0" in value else value


_NAME = String().with_variant(_PostgresName(), "postgresql")


def _where_given(column: str) -> Index:
    given = text(f"{column} IS NOT NULL")
    return Index(f"records_by_{column}", column, sqlite_where=given, postgresql_where=given)


class _Table(SQLModel):
    metadata = metadata


class FormatRow(_Table, table=True):
    """The version of the stored format. Its one row also marks a database as ours."""

    __tablename__ = "fallenangel_format"

    version: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})


class FileRow(_Table, table=True):
    """The name of a file that records came from, kept once."""

    __tablename__ = "files"
    __table_args__ = (
        UniqueConstraint("name").ddl_if(dialect="sqlite"),
        # A path can be longer than PostgreSQL's ordinary index allows.
        Index("files_by_name", "name", postgresql_using="hash").ddl_if(dialect="postgresql"),
    )

    number: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    name: str = Field(sa_type=_NAME)


class RecordRow(_Table, table=True):
    """One link of the chain: an event, or a block of prices.

    `recorded_at` counts microseconds since 1970 in UTC. The columns from `id` to `ticker` repeat the payload, for
    queries. `announced` is the public day, so it is never empty. A block's `effective` is its first day and its
    `announced` its last; only a block has `data`.
    """

    __tablename__ = "records"
    __table_args__ = (
        Index("records_by_id", "id", unique=True),
        Index("records_by_type", "type", "announced"),
        _where_given("bond"),
        _where_given("ticker"),
    )

    seq: int = Field(primary_key=True, sa_type=_SEQ, sa_column_kwargs={"autoincrement": False})
    recorded_at: int = Field(sa_type=BigInteger)
    file: int
    line: int = Field(sa_type=BigInteger)
    hash: bytes
    id: str = Field(sa_type=_NAME)
    type: str = Field(sa_type=_NAME)
    effective: date
    announced: date
    bond: str | None = Field(default=None, sa_type=_NAME)
    ticker: str | None = Field(default=None, sa_type=_NAME)
    payload: bytes
    data: bytes | None = None


class MentionRow(_Table, table=True):
    """A name by which a record is looked up, other than its columns. `columns.py` lists the roles."""

    __tablename__ = "mentions"
    __table_args__ = (Index("mentions_by_seq", "seq"), {"sqlite_with_rowid": False})

    role: str = Field(primary_key=True, sa_type=_NAME)
    name: str = Field(primary_key=True, sa_type=_NAME)
    seq: int = Field(primary_key=True, sa_type=BigInteger)


class PriceSpanRow(_Table, table=True):
    """The first and last day on which any block prices a bond."""

    __tablename__ = "price_spans"
    __table_args__ = ({"sqlite_with_rowid": False},)

    bond: str = Field(primary_key=True, sa_type=_NAME)
    first_day: date
    last_day: date


class RatingBlockRow(_Table, table=True):
    """The ratings among the records up to `last` that no earlier block has. `rating_blocks.py` gives the layout."""

    __tablename__ = "rating_blocks"

    last: int = Field(primary_key=True, sa_type=_SEQ, sa_column_kwargs={"autoincrement": False})
    data: bytes


class ReceiptRow(_Table, table=True):
    """The name of a queue's message that was taken, but added no record, and so is not in `files`."""

    __tablename__ = "receipts"

    name: str = Field(primary_key=True, sa_type=_NAME)


class CacheRow(_Table, table=True):
    """Something worked out from the log up to `position`, where the chain's hash was `hash`."""

    __tablename__ = "cache"

    key: str = Field(primary_key=True, sa_type=_NAME)
    position: int = Field(sa_type=BigInteger)
    hash: bytes
    checksum: bytes
    blob: bytes


class HeldRow(_Table, table=True):
    """A file or a publication that a gate stopped. It waits until a `gate_decided` record has its `item`.

    `held_at` is as `recorded_at`. A file has its bytes in `content`, and in `options` the JSON of how it is to be read.
    """

    __tablename__ = "held_items"

    item: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    held_at: int = Field(sa_type=BigInteger)
    kind: str = Field(sa_type=_NAME)
    key: str = Field(sa_type=_NAME)
    name: str = Field(sa_type=_NAME)
    sender: str = Field(sa_type=_NAME)
    cause: str = Field(sa_type=_NAME)
    sha256: str | None = Field(default=None, sa_type=_NAME)
    options: bytes | None = None
    content: bytes | None = None


class AlertRow(_Table, table=True):
    """One alert, as JSON. The numbers have no gaps, and `raised_at` is as `recorded_at`."""

    __tablename__ = "alerts"

    number: int = Field(primary_key=True, sa_type=_SEQ, sa_column_kwargs={"autoincrement": False})
    raised_at: int = Field(sa_type=BigInteger)
    content: bytes


class AlertMarkRow(_Table, table=True):
    """What was last seen of something that raises alerts, or a destination's place among them, as JSON."""

    __tablename__ = "alert_marks"

    key: str = Field(primary_key=True, sa_type=_NAME)
    content: bytes


formats = metadata.tables["fallenangel_format"]
files = metadata.tables["files"]
records = metadata.tables["records"]
mentions = metadata.tables["mentions"]
price_spans = metadata.tables["price_spans"]
rating_blocks = metadata.tables["rating_blocks"]
receipts = metadata.tables["receipts"]
cache = metadata.tables["cache"]
held_items = metadata.tables["held_items"]
alerts = metadata.tables["alerts"]
alert_marks = metadata.tables["alert_marks"]

#: The tables whose rows may never be updated or deleted.
APPEND_ONLY = (files, records, mentions)


def guards(*changes: str) -> dict[str, tuple[str, str]]:
    """The triggers that refuse these changes to the append-only tables: each one's table and change, by its name."""
    return {f"{table.name}_refuse_{change}": (table.name, change) for table in APPEND_ONLY for change in changes}
