"""Reads a file as an ingest would, with no database."""

from pathlib import Path

from fallenangel.events.feeds.files.opening import opened
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_source


def read_file(path, options=None, progress=None):
    with opened(Path(path), str(path), progress) as source:
        return read_source(source, options or ReadOptions())
