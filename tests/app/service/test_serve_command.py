"""The real `serve` process, from its configuration to its end."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

from fallenangel import UsageError
from fallenangel.app.service.settings import load_settings
from support.commands import HARBOR, run
from support.serving import eventually, serving

ASKED = "/api/indices/iboxx-usd/membership?bond=QUARRY-29&as_of=2020-06"
TOKEN = "a-token-0123456789"


def test_a_dropped_file_changes_membership(tmp_path):
    Path("inbox").mkdir()
    Path("desk.toml").write_text('[[feeds]]\nfolder = "inbox"\npoll_seconds = 0.1\nsettle_seconds = 0.1\n')
    with serving("--config", "desk.toml", FALLENANGEL_READ_TOKEN=TOKEN) as service:
        service.client.headers["Authorization"] = f"Bearer {TOKEN}"
        assert service.client.get(f"{ASKED}&token={TOKEN}").status_code == 400
        assert service.client.get(ASKED).status_code == 404
        assert "The log is empty" in service.client.get("/indices/iboxx-usd").text
        Path("inbox/harbor.csv").write_bytes(HARBOR.read_bytes())
        assert eventually(lambda: service.client.get(ASKED).json().get("rows"))[0]["member"]
        assert ">HARBOR-28</a>" in service.client.get("/indices/iboxx-usd").text
        service.process.terminate()
        assert service.process.wait(60) == 0
        assert TOKEN not in service.log.read_text()


def test_a_killed_service_loses_no_acknowledged_event():
    with serving() as service:
        assert service.client.post("/api/files", content=HARBOR.read_bytes()).status_code == 200
        service.process.kill()
    assert len(run("log", "--format", "csv").rows) == 16
    assert run("verify").status == 0


def test_a_busy_port_is_a_clear_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run("serve", "--port", taken.getsockname()[1])
    assert status == 1
    assert "Choose another with --port" in err


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ('host = "0.0.0.0"', "without tokens"),
        ("prot = 1", "desk.toml: prot: there is no such setting. Did you mean port"),
        ('tokens.read = "secret"', "tokens.read.1.: the token is unfit"),
        ('tokens.write = { file = "secret" }', "its file cannot be read"),
        ("port =", "not valid TOML"),
    ],
)
def test_a_bad_configuration_is_refused(text, told):
    Path("desk.toml").write_text(text)
    with pytest.raises(UsageError, match=told) as refusal:
        load_settings("desk.toml")
    assert "secret" not in str(refusal.value)


def test_schemathesis_finds_no_server_error(harbor):
    options = "--checks not_a_server_error,response_schema_conformance --phases examples,fuzzing -n 3 --seed 1"
    with serving() as service:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json"]
        done = subprocess.run([*command, *options.split()], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + service.log.read_text()
