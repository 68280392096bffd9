import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from instance_kit import CVRP, read_text

from routelab.instances import library
from routelab.instances.errors import InputError
from routelab.instances.library import published as catalogue

CONTENT = b"0123456789" * 5000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.body = [], 200, CONTENT
        monkeypatch.setenv("ROUTELAB_LIBRARY_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def entry():
    return replace(library.select(["C101"])[0], sha256=hashlib.sha256(CONTENT).hexdigest())


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_names_select_sets_and_instances_in_any_case_and_each_once():
    chosen = library.select(["x-N101-K25", "SOLOMON", "c101"])
    assert (chosen[0].name, len(chosen)) == ("X-n101-k25", 57)
    with pytest.raises(InputError, match=r"no set or instance 'C999'.*solomon"):
        library.select(["C999"])


def test_a_download_reports_progress_and_is_fetched_once(server, entry, tmp_path, capfd):
    seen = []
    assert library.cached_path(entry) is None
    path = library.download(entry, lambda *step: seen.append(step), None)
    assert (path, path.read_bytes()) == (tmp_path / "library" / "solomon" / "C101.txt", CONTENT)
    assert len(seen) > 1
    assert (seen, seen[-1]) == (sorted(seen), (len(CONTENT), len(CONTENT)))
    assert library.download(entry) == library.cached_path(entry) == path
    assert server.asked == [f"/{entry.repository}/{entry.commit}/{entry.path}"]
    assert capfd.readouterr() == ("", "")


def test_a_damaged_copy_in_the_cache_is_fetched_again(server, entry):
    library.download(entry).write_bytes(b"damaged")
    assert library.cached_path(entry) is None
    assert library.download(entry).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [(404, CONTENT, "HTTP 404"), (200, CONTENT[::-1], "checksum"), (200, b"0123", "broke off")],
    ids=["missing", "altered", "cut"],
)
def test_a_failed_download_names_its_cause_and_leaves_nothing(
    server, entry, tmp_path, status, body, words
):
    server.status, server.body = status, body
    with pytest.raises(InputError, match=f"C101 .*{words}") as caught:
        library.download(entry)
    assert not isinstance(caught.value, library.Offline)
    assert not files_in(tmp_path)


def test_a_cancelled_download_stops_midway_and_leaves_nothing(server, entry, tmp_path):
    seen = []
    with pytest.raises(library.Cancelled):
        library.download(entry, lambda *step: seen.append(step), lambda: bool(seen))
    assert (len(seen), files_in(tmp_path)) == (1, [])


def test_a_server_that_is_down_is_reported_as_offline(server, entry):
    server.shutdown()
    server.server_close()
    with pytest.raises(library.Offline, match="offline"):
        library.download(entry)


def test_a_server_that_never_answers_is_reported_as_offline(server, entry, monkeypatch):
    server.shutdown()
    monkeypatch.setattr(library, "_TIMEOUTS", (0.05, 0.05))
    with pytest.raises(library.Offline, match="does not answer"):
        library.download(entry)


def test_a_cache_that_cannot_be_written_is_named(server, entry, tmp_path):
    (tmp_path / "library").write_text("in the way")
    with pytest.raises(InputError, match="cannot be written"):
        library.download(entry)


@pytest.mark.parametrize(("published", "local"), [("\n", "\r\n"), ("\r\n", "\n")])
def test_a_checksum_identifies_a_file_with_either_line_ending(
    tmp_path, monkeypatch, published, local
):
    checksum = hashlib.sha256(CVRP.replace("\n", published).encode()).hexdigest()
    monkeypatch.setitem(catalogue.load().keys, checksum, "CMT/CMT1")
    instance = read_text(tmp_path, CVRP.replace("\n", local))
    assert (instance.travel.rounding, library.best_known(instance)) == ("exact", (None, 524.611))


def test_a_name_that_two_sets_have_means_the_first_unless_the_set_is_given():
    chosen = library.select(["c1_10_1", "Prizes/C1_10_1"])
    assert [entry.set_name for entry in chosen] == ["homberger-1000", "prizes"]
