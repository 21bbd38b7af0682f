"""The indices that the service has, by family, and those that some words find."""

from collections import defaultdict
from dataclasses import replace

from starlette.responses import Response

from ...commands.rulebooks.indices import Index
from ..downloads import table
from ..rendering import page
from ..request import PageRequest


def catalogue(request: PageRequest) -> Response:
    """Only rulebooks are read: no index is worked out."""
    text, family = request.text("q").strip(), request.text("family")
    found = [book for book in indices_found(request, text) if family in ("", book.family)]
    lines = [(book.index, book.name, book.family, book.base_date) for book in found]
    return page(
        "catalogue",
        request,
        tables={"indices": lambda: table(("index", "name", "family", "base_date"), lines)},
        text=text,
        family=family,
        count=len(found),
        families=by_family(found),
    )


def indices_found(request: PageRequest, text: str = "") -> list[Index]:
    """Those with every word in their name, title or family. Each has the name that an address uses."""
    words = text.casefold().split()
    books = (
        replace(book, index=name, family=book.family or "Other")
        for name, book in zip(request.indices, request.database.indices(*request.indices.values()), strict=True)
    )
    return [b for b in books if all(word in f"{b.index} {b.name} {b.family}".casefold() for word in words)]


def by_family(books: list[Index]) -> dict[str, list[Index]]:
    """The first index's family leads, and the others follow by name."""
    families = defaultdict(list)
    for book in sorted(books, key=lambda book: (book.family != books[0].family, book.family.casefold())):
        families[book.family].append(book)
    return dict(families)
