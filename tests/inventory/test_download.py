"""Every request here goes to this module's own server on loopback."""

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import gistools
from gistools.inventory import download


class DataMart(BaseHTTPRequestHandler):
    """Gives the server's `answers` in turn, and then whole zips."""

    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.answers.pop(0) if self.server.answers else "whole"
        if isinstance(answer, int):
            return self.send_error(answer)
        if answer == "silence":
            return self.server.done.wait(5)
        body = b"<html>Down for maintenance</html>" if answer == "page" else self.server.zip
        self.send_response(200)
        if answer != "half, of no stated length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if answer.startswith("half") else body)

    def log_message(self, *_):
        pass


def zipped(tables, folder):
    return Path(shutil.make_archive(folder / "served", "zip", tables.save(folder / "tables"))).read_bytes()


@pytest.fixture
def server(inventory, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "_FIRST_PAUSE_S", 0)
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), DataMart) as server:
        server.requests, server.answers, server.done = [], [], threading.Event()
        server.zip, server.url = zipped(inventory(), tmp_path), f"http://127.0.0.1:{server.server_port}/CSV/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


def test_download_then_list(cli, server, tmp_path, monkeypatch):
    monkeypatch.setenv("GISTOOLS_PROGRESS", "1")
    monkeypatch.setattr(download, "_PROGRESS_EVERY_S", -1)
    outcome = cli("download", "ri", "Wyoming", "RI", "-o", tmp_path / "new", "--base-url", server.url, "--json")
    assert server.requests == ["/CSV/RI_CSV.zip", "/CSV/WY_CSV.zip"]
    assert "progress: Downloading WY_CSV.zip: 0.0 of 0.0 MB" in outcome.err
    assert gistools.list_evaluations(json.loads(outcome.out)["files"][0]).summary["default_evalids"] == "442001"


def test_retries_until_the_file_is_whole(server, tmp_path):
    server.answers = [503, "half", "half, of no stated length", "page", "silence"]
    [path] = gistools.download_fiadb("RI", tmp_path / "new", base_url=server.url, attempts=9, timeout=0.5)
    assert (path.read_bytes(), server.answers) == (server.zip, [])


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([404], "answered 404"),
        (["half"] * 4, "in 4 attempts: the connection closed after"),
        (["page"] * 4, "whole zip"),
    ],
)
def test_a_failure_leaves_the_old_file_and_no_other(cli, server, tmp_path, answers, message):
    old = tmp_path / "new" / "RI_CSV.zip"
    old.parent.mkdir()
    old.write_text("old")
    server.answers = list(answers)
    outcome = cli("download", "RI", "-o", old.parent, "--base-url", server.url, "--overwrite")
    assert (outcome.code, len(server.requests)) == (2, len(answers)) and message in outcome.err
    assert (list(old.parent.iterdir()), old.read_text()) == ([old], "old")


def test_a_zip_without_trees_is_not_kept(server, inventory, tmp_path):
    tables = inventory()
    del tables["TREE"]
    server.zip = zipped(tables, tmp_path / "other")
    with pytest.raises(gistools.InputError, match="lacks the tables TREE"):
        gistools.download_fiadb("RI", tmp_path / "new", base_url=server.url)
    assert not any((tmp_path / "new").iterdir())


def test_mistakes_are_found_before_any_request(cli, server, tmp_path):
    (tmp_path / "WY_CSV.zip").write_text("old")
    assert "--overwrite" in cli("download", "RI", "WY", "-o", tmp_path, "--base-url", server.url).err
    assert "no state 'XX'" in cli("download", "RI", "XX", "-o", tmp_path, "--base-url", server.url).err
    assert "--base-url must be" in cli("download", "RI", "-o", tmp_path, "--base-url", server.url[7:]).err
    assert server.requests == []
