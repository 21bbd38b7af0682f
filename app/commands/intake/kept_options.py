"""The options of an ingest, in a form that can be kept with a held file and used on another machine."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any


def packed(options: Mapping[str, Any]) -> bytes:
    """Equal options give equal bytes. A mapping is kept as its text, since its file may change or go."""
    stated = {name: value for name, value in options.items() if value is not None and value is not False}
    if "mapping" in stated:
        stated["mapping"] = Path(stated["mapping"]).read_text(encoding="utf-8-sig", errors="surrogateescape")
    return json.dumps(stated, sort_keys=True, default=str).encode()


@contextmanager
def unpacked(kept: bytes) -> Iterator[dict[str, Any]]:
    """The keyword arguments for `ingest`, good until the context ends."""
    options = json.loads(kept)
    with TemporaryDirectory() as folder:
        if "mapping" in options:
            path = Path(folder, "mapping.toml")
            path.write_text(options["mapping"], encoding="utf-8", errors="surrogateescape")
            options["mapping"] = path
        yield options
