"""Print, with a stand-in for the system's PDF viewer."""

import os
from pathlib import Path

import pypdf


def printed(app, do):
    """Return the file that the viewer is given."""
    files = []
    app.window.printer.show = lambda url: not files.append(Path(url.toLocalFile()))
    do()
    app.until(lambda: files)
    return files[0]


def titles(path):
    return [entry.title.split(" · ")[0] for entry in pypdf.PdfReader(path).outline]


def test_print_opens_the_sheets_and_leaves_no_copy(launch):
    app = launch("sample:town")
    assert not app.enabled("print")
    app.solve(20)
    whole = printed(app, lambda: app.press("print"))
    assert titles(whole)[:2] == ["Route 1", "Route 2"]
    assert os.name == "nt" or whole.parent.parent.stat().st_mode & 0o077 == 0
    assert titles(printed(app, lambda: app.window.printer.print_routes([2]))) == ["Route 2"]
    app.window.printer.show = lambda url: False
    app.window.printer.print_routes([1])
    app.until(lambda: "opens PDF files" in app.window.views.banner.message)
    app.window.quit()
    assert not whole.parent.parent.exists()
