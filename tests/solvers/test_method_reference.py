"""The page of methods is generated from the registry."""

import runpy
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_page_of_methods_is_current():
    page = runpy.run_path(str(DOCS / "write_methods.py"))["page"]()
    assert (DOCS / "methods.md").read_text("utf-8") == page, "run: python docs/write_methods.py"
