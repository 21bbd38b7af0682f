"""What was exported. Not a table, in which a narrow terminal would break the hash."""

from ...api.declaration import Given
from ...api.rows import Rows
from ...commands.audit.archives import Archive
from ...formats import harmless


def text(rows: Rows[Archive], given: Given) -> str:
    return summary("Exported", "to", rows[0])


def summary(done: str, where: str, archive: Archive) -> str:
    records = "1 record" if archive.records == 1 else f"{archive.records:,} records"
    return f"{done} {records} {where} {harmless(archive.file)}.\nHead: {archive.head}\n"
