"""Print, with a stand-in for the system's PDF viewer."""

import os
from pathlib import Path

import pypdf
from PySide6.QtCore import Qt

from routelab.app.window.printing.layout_dialog import LayoutDialog
from routelab.instances.io.exports.printed import fonts
from routelab.instances.model import SheetLayout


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


def test_the_chosen_columns_are_printed_and_a_missing_font_is_named(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_font_files", list)
    rows = "name,lat,lon,Phone,Door\nDepot,43,7,,\n東京,43.01,7,0123,Blue\n"
    (tmp_path / "list.csv").write_text(rows, "utf-8")
    app = launch()
    app.document.open(str(tmp_path / "list.csv"))
    app.until(lambda: app.document.scene.instance.name == "list")
    app.solve(1)
    app.press("sheet-layout")
    dialog = app.window.findChild(LayoutDialog)
    phone, door = map(dialog.columns.item, range(2))
    assert (phone.checkState(), door.checkState()) == (Qt.Checked, Qt.Unchecked)
    door.setCheckState(Qt.Checked)
    dialog.parts["qr_codes"].click()
    dialog.confirm.click()
    layout = SheetLayout(columns=("Phone", "Door"), qr_codes=False)
    app.until(lambda: app.document.scene.instance.sheet == layout)
    [page] = pypdf.PdfReader(printed(app, lambda: app.press("print"))).pages
    assert "Door: Blue" in page.extract_text()
    assert "Install Noto Sans CJK" in app.window.views.banner.message
