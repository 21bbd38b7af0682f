import json
import os
from contextlib import closing
from io import BytesIO

import pytest

from fallenangel import Database
from fallenangel.app.http import ingest_process
from fallenangel.events.errors import BadRecordsError

ISSUE = {"type": "issued", "effective": "2020-01-02", "ticker": "T", "coupon": 5, "maturity": "2030-01-02"}


def test_another_process_ingests_whole_files_and_the_sender_sees_them(tmp_path, monkeypatch):
    monkeypatch.setattr(ingest_process, "LEAST_BYTES", 0)
    with Database(tmp_path / "log.db") as database, closing(ingest_process.IngestProcess()) as process:

        def send(*records):
            content = BytesIO("\n".join(map(json.dumps, records)).encode())
            given = {"sources": [content], "name": "upload", "actor": "desk", "rejects_in": os.devnull}
            return process.ingest(database, given, content)

        for bond in "AB":
            stored = send(ISSUE | {"bond": bond})
            answer = database.membership("iboxx-usd", [(bond, "2021-01-05")])
            assert (stored[0].added, answer.position, answer.warnings) == (1, stored.position, ())
        with pytest.raises(BadRecordsError, match="upload, line 2: field 'coupon'"):
            send(ISSUE | {"bond": "C"}, ISSUE | {"bond": "D", "coupon": "much"})
        assert database.membership("iboxx-usd", [("A", "2021-01-05")]).position == stored.position
