"""Compares statements of the debt, and auctions, with the log."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....engine.calendar import business_days
from ....engine.calendar.months import month_of
from ....events.batches.batch import Batch
from ....events.batches.statements import DebtStatement, Security
from ....events.models import Auctioned
from ....events.records.validation import validate
from ....events.wording import first_few
from ...view import LogView
from .amounts import Amounts, amount_on
from .auctions import date_by_auctions
from .book import Book, History, Origin
from .holdings import end_unlisted, hold


def is_about_treasuries(batch: Batch) -> bool:
    return bool(batch.statements) or next(batch.of_type(Auctioned), None) is not None


def convert(batch: Batch, view: LogView | None) -> Batch:
    """The batch with what its statements and auctions add to the log, or correct in it. This can add faults."""
    if not is_about_treasuries(batch):
        return batch
    auctions = [auction for _, auction in batch.of_type(Auctioned)]
    listed = [security for statement in batch.statements for security in statement.securities]
    book = Book(view, {each.cusip for each in listed} | {each.security for each in auctions})
    done = replace(
        batch, statements=[], events=[*batch.events], lines=[*batch.lines], faults=[*batch.faults],
        assumptions=[*batch.assumptions], warnings=[*batch.warnings],
    )  # fmt: skip
    for statement in batch.statements:
        _apply(statement, book)
    if not batch.faults:
        end_unlisted(book)
    elif any(statement.publisher == "SOMA" for statement in batch.statements):
        done.warnings.append(f"{batch.file}: no holding was ended, since rows are bad. Mend them and ingest it again.")
    date_by_auctions(book, [*book.auctions, *auctions])
    _add_news(book, done)
    if others := sorted({each.cusip for each in listed if _contradicts(each, book.bonds[book.names[each.cusip]])}):
        done.warnings.append(
            f"{batch.file}: {len(others):,} bonds ({first_few(others)}) have another coupon or maturity in the log, "
            "which stands. If it is wrong, correct their issue."
        )
    return done


def _apply(statement: DebtStatement, book: Book) -> None:
    day, announced = _dates_of(statement)
    origin = Origin(day, statement.publisher)
    for security in statement.securities:
        history = book.bonds[book.names[security.cusip]]
        if security.issue:
            Amounts(history, security, origin, book.origins).amend(announced)
        if (held := _held(security, history, day, statement.day)) is not None:
            hold(history, security, held, origin, announced)
    book.origins.add(origin)


def _dates_of(statement: DebtStatement) -> tuple[date, date | None]:
    """The day of a statement's amounts, and when they count as public. CRSP's change only at a month's close."""
    month = month_of(statement.day)
    if statement.publisher != "CRSP" or not business_days.FIRST_MONTH < month <= business_days.LAST_MONTH:
        return statement.day, None
    if statement.day < business_days.last_business_day(month):
        month -= 1
    return business_days.last_business_day(month), business_days.fixing_date(month)


def _held(security: Security, history: History, day: date, quoted: date) -> Decimal | None:
    """After the close, a TIPS's index ratio has moved on from its total, so the log's par is the better."""
    if security.public is None or security.amount is None:
        return security.held
    total = (security.kind == "TIPS" and quoted > day and amount_on(history, day)) or security.amount
    return max(total - security.public, Decimal(0))


def _contradicts(security: Security, history: History) -> bool:
    if security.issue is None or history.issue is None:
        return False
    terms = ("maturity",) if security.kind == "floater" else ("maturity", "coupon")
    return any(history.issue.record.get(term) != security.issue[term] for term in terms)


def _add_news(book: Book, batch: Batch) -> None:
    counts: Counter[str] = Counter()
    for line, record in book.news():
        if isinstance(event := validate(record, batch.file, line), list):
            batch.faults += event
            continue
        batch.events.append(event)
        batch.lines.append(line)
        counts[f"{event.type} corrected" if event.replaces else event.type] += 1
    batch.faults.sort(key=lambda fault: fault.line)
    if counts:
        batch.assumptions.append(f"Differences: {', '.join(f'{n:,} {kind}' for kind, n in counts.items())}.")
