"""Joins the pages of a message (field 28E, or `Pgntn`), in whatever order they come."""

from collections import defaultdict
from copy import deepcopy

from ...batches.message import Message, MessageError


def is_whole(run: list[Message]) -> bool:
    return run[0].page == 1 and run[-1].is_last_page


def runs(pages: list[Message]) -> list[list[Message]]:
    """The pages, as runs that follow one another in one message. A page that is sent twice counts once."""
    by_action: dict[object, list[Message]] = defaultdict(list)
    for page in pages:
        alike = by_action[page.action, page.function]
        if not (page.reference and page in alike):
            alike.append(page)
    return [run for alike in by_action.values() for run in _runs(alike)]


def joined(run: list[Message]) -> Message:
    """One message, under the references of its first page."""
    whole = deepcopy(run[0])
    whole.is_last_page = True
    for page in run[1:]:
        for name in ("code", "choice", "status"):
            first, later = getattr(whole, name), getattr(page, name)
            if first and later and first != later:
                raise MessageError(name, later, f"{first} on page {page.page} too, as on the pages before it")
            setattr(whole, name, first or later)
        whole.security = whole.security or page.security
        whole.terms.join(page.terms)
        whole.event.join(page.event)
        whole.narrative += page.narrative
        for option in deepcopy(page.options):
            if begun := next((other for other in whole.options if other.number == option.number), None):
                begun.figures.join(option.figures)
                begun.credited += option.credited
            else:
                whole.options.append(option)
    return whole


def _runs(pages: list[Message]) -> list[list[Message]]:
    sent = {id(page): (page.prepared, place) for place, page in enumerate(pages)}
    found: list[list[Message]] = []
    for page in sorted(pages, key=lambda page: (page.page, sent[id(page)])):
        fitting = [run for run in found if _may_follow(page, run)]
        linked = [run for run in fitting if _is_linked(page, run)]
        earlier = [run for run in fitting if sent[id(run[-1])] < sent[id(page)]]
        # With no link, a page goes with the last that was sent before it, or else with the only one that it fits.
        rivals = linked or earlier or [run for run in fitting if len(fitting) == 1 and not _is_older(page, run[-1])]
        if rivals:
            max(rivals, key=lambda run: sent[id(run[-1])]).append(page)
        else:
            found.append([page])
    return found


def _may_follow(page: Message, run: list[Message]) -> bool:
    first, last = run[0], run[-1]
    if last.is_last_page or page.page != last.page + 1:
        return False
    if page.security and first.security and page.security != first.security:
        return False
    on_another_day = page.prepared and last.prepared and page.prepared[:10] != last.prepared[:10]
    return _is_linked(page, run) or (page.previous in ("", first.previous) and not on_another_day)


def _is_linked(page: Message, run: list[Message]) -> bool:
    return any(other.reference and other.reference in (page.previous, page.reference) for other in run)


def _is_older(page: Message, other: Message) -> bool:
    return bool(page.prepared) and page.prepared < other.prepared
