import pytest

from fallenangel.replay import fingerprints
from fallenangel.replay.cache import engine_fingerprint


@pytest.mark.parametrize(
    "name", ["engine/returns/month.py", "engine/calendar/holidays.txt", "events/feeds/cells/dates.py"]
)
def test_a_change_at_any_depth_makes_another_engine_but_a_line_ending_does_not(name, tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "_ROOT", tmp_path)
    (tmp_path / name).parent.mkdir(parents=True)

    def with_text(text):
        (tmp_path / name).write_bytes(text)
        return engine_fingerprint.__wrapped__()

    assert with_text(b"one\n") == with_text(b"one\r\n") != with_text(b"two\n")
