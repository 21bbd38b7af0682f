"""Asks a story what an index earned. Unless a test says otherwise, the month is July 2024."""

from fallenangel import Database
from support.stories import records

#: 6% on 15 January and 15 July, so a day of 30/360 accrues 1/60. It enters in July 2024, at 90.
FALLEN = """
2024-06-10 fell   ACME-1 {}
2024-06-28 priced ACME-1 bid=90
"""
DAY = 6 / 360
#: Its opening value, settling on 30 June.
OPENING = 90 + 165 * DAY


def fallen(terms=""):
    return FALLEN.format(terms)


class Story:
    def __init__(self, database: Database, ledger):
        self.database = database
        self.tell(ledger)

    def tell(self, ledger):
        self.database.ingest(list(records(ledger)))

    def levels(self, index, first="2024-06-01", last="2024-07-31", **options):
        return self.database.levels(index, first, last, **options)

    def days(self, index, *span, **options):
        return {str(row.date): row for row in self.levels(index, *span, **options)}

    def on(self, index, day="2024-07-31", **options):
        [row] = self.levels(index, day, day, **options)
        return row

    def growth(self, index, day="2024-07-31", **options):
        """What 1 at the start of the month has become."""
        return 1 + self.on(index, day, **options).mtd_return
