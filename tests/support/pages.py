"""Reads a web page as a user does: its words, its links and its tables."""

from html.parser import HTMLParser

_EMPTY_TAGS = {"meta", "link", "input", "img", "hr"}


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.headers["content-type"].startswith("text/html"), response.text
        self.status = response.status_code
        self.elements = []
        self._open = []
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        self.elements.append({**dict(attributes), "tag": tag, "text": ""})
        if tag not in _EMPTY_TAGS:
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        if tag not in _EMPTY_TAGS:
            assert self._open.pop()["tag"] == tag
            self.handle_data(" ")

    def handle_data(self, data):
        for element in self._open:
            element["text"] += data

    def all(self, tag):
        return [element for element in self.elements if element["tag"] == tag]

    def text(self, id=None):
        """The words of the element with an id, or of the whole page."""
        element = next(each for each in self.elements if (each.get("id") == id if id else each["tag"] == "body"))
        return " ".join(element["text"].split())

    def link(self, text):
        return next(link["href"] for link in self.all("a") if link["text"] == text)

    def lanes(self):
        """Each line of a timeline, as a screen reader says it."""
        return dict(svg["aria-label"].split(": ") for svg in self.all("svg") if "aria-label" in svg)
