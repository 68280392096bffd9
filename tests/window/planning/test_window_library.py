"""The Library dialog, against a server on the loopback interface."""

import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from window_driver import cells, solomon_file

from routelab.app.window.importing.library_dialog import LibraryDialog
from routelab.instances import library


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serve a set of two instances. While `gate` is clear, a reply stalls half way."""
    body = solomon_file(tmp_path / "served.txt", [(3, 4, 1)]).read_bytes() + b"\n" * 40_000

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(server.body)))
            self.end_headers()
            self.wfile.write(server.body[:20_000])
            server.gate.wait()
            self.wfile.write(server.body[20_000:])

        def log_message(self, *arguments):
            pass

    like = replace(library.catalogue()[0], sha256=hashlib.sha256(body).hexdigest(), set_name="ours")
    entries = tuple(replace(like, name=name, path=f"{name}.txt", best_cost=10.5) for name in "AB")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.gate = body, threading.Event()
        server.gate.set()
        monkeypatch.setattr(library, "catalogue", lambda: entries)
        monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("ROUTELAB_LIBRARY_URL", f"http://127.0.0.1:{server.server_port}")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True)
        thread.start()
        yield server
        server.gate.set()
        server.shutdown()
        thread.join()


@pytest.fixture
def dialog(app, server):
    app.press("library")
    found = app.window.findChild(LibraryDialog)
    app.click_row(found.sets, 1)
    return found


def test_a_sample_opens_without_a_download(app, dialog):
    app.click_row(dialog.sets, 0)
    app.click_row(dialog.table, cells(dialog.table, "Sample").index("town"))
    dialog.open_one.click()
    app.settle()
    assert app.window.windowTitle() == "town - Routelab"


def test_an_instance_is_downloaded_behind_a_progress_bar_and_opened(app, server, dialog):
    assert cells(dialog.table, "Best cost") == ["10.50", "10.50"]
    server.gate.clear()
    app.click_row(dialog.table, 1)
    dialog.open_one.click()
    app.until(lambda: 0 < dialog.bar.value() < dialog.bar.maximum())
    server.gate.set()
    app.until(lambda: app.window.windowTitle() == "B.txt - Routelab")


def test_a_whole_set_is_downloaded_and_ticked(app, dialog):
    dialog.whole_set.click()
    app.until(lambda: all(cells(dialog.table, "Downloaded")))
    assert not dialog.whole_set.isEnabled()
    assert dialog.open_one.text() == "Open"


def test_a_cancelled_download_leaves_nothing(app, server, dialog):
    server.gate.clear()
    dialog.whole_set.click()
    app.until(dialog.bar.value)
    dialog.cancel.click()
    server.gate.set()
    app.until(lambda: app.window.tasks.idle)
    assert "cancelled" in dialog.note.text()
    assert not any(map(library.cached_path, library.catalogue()))


def test_a_wrong_checksum_is_reported_and_nothing_is_opened(app, server, dialog):
    server.body += b"\n"
    dialog.open_one.click()
    app.until(lambda: "checksum" in dialog.note.text())
    assert app.window.windowTitle() == "clustered - Routelab"


def test_the_dialog_says_when_it_is_offline(app, server, dialog):
    server.shutdown()
    server.server_close()
    dialog.open_one.click()
    app.until(lambda: "offline" in dialog.note.text())
    assert dialog.open_one.isEnabled()
