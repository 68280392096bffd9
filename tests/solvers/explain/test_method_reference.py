"""The pages of methods are generated from the registry."""

import runpy
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[3] / "docs"
REFERENCE = DOCS / "reference"


@pytest.fixture(scope="module")
def pages():
    return runpy.run_path(str(DOCS / "write_methods.py"))["pages"]()


def test_the_pages_of_methods_are_current(pages):
    files = (REFERENCE / "methods.md", *REFERENCE.glob("methods/**/*.md"))
    written = {file.relative_to(REFERENCE).as_posix(): file.read_text("utf-8") for file in files}
    assert written == pages, "run: python docs/write_methods.py"


def test_a_shared_parameter_is_described_once(pages):
    assert sum("Cut two routes and swap their tails." in text for text in pages.values()) == 1
