"""The source stays easy to find one's way in. import-linter checks the imports themselves."""

import ast

import pytest
from commandline import ROOT

PACKAGES = [
    init.parent
    for top in ("api", "app", "instances", "solvers", "widgets")
    for init in sorted((ROOT / top).rglob("__init__.py"))
]


def test_no_package_has_more_than_twenty_files():
    assert [folder for folder in PACKAGES if len([*folder.glob("*.py")]) > 20] == []


def test_every_package_says_what_belongs_there():
    def sentences(folder):
        text = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))) or ""
        return sum(word.endswith((".", "?")) for word in text.split())

    assert [folder for folder in PACKAGES if sentences(folder) < 2] == []


@pytest.mark.parametrize(
    ("contract", "imports", "faults"),
    [
        ("NoCycles", ["p.a p.b", "p.b p.c"], 0),
        ("NoCycles", ["p.a p.b", "p.b p.c", "p.c p.a"], 1),
        ("NoCycles", ["p.a q.b", "q p.a"], 1),
        ("PrivateModules", ["p.a p._b", "p p._b"], 0),
        ("PrivateModules", ["q.a p._b", "p.inner.a p._b"], 2),
    ],
)
def test_our_own_import_contracts_notice_what_they_forbid(contract, imports, faults):
    grimp = pytest.importorskip("grimp", reason="import-linter is not installed")
    import import_contracts

    graph = grimp.ImportGraph()
    for importer, imported in map(str.split, imports):
        graph.add_import(importer=importer, imported=imported)
    assert len([*getattr(import_contracts, contract).faults(None, graph)]) == faults
