"""Two contracts for import-linter, which pyproject.toml names."""

import networkx as nx
from importlinter import Contract, ContractCheck, output


def imports_in(graph):
    return [(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)]


class _Listing(Contract):
    def check(self, graph, verbose):
        faults = sorted(self.faults(graph))
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)


class NoCycles(_Listing):
    def faults(self, graph):
        imports = nx.DiGraph(imports_in(graph))
        # Importing a module runs the `__init__` of each package that the importer is not in.
        for importer, imported in imports_in(graph):
            while imported := imported.rpartition(".")[0]:
                if not f"{importer}.".startswith(f"{imported}."):
                    imports.add_edge(importer, imported)
        for modules in nx.strongly_connected_components(imports):
            if len(modules) > 1:
                yield " -> ".join(a for a, _ in nx.find_cycle(imports.subgraph(modules)))


class PrivateModules(_Listing):
    """A module whose name starts with one underscore is for the files of its own folder."""

    def faults(self, graph):
        for importer, imported in imports_in(graph):
            package, _, name = imported.rpartition(".")
            folder = importer if graph.find_children(importer) else importer.rpartition(".")[0]
            if package and name[0] == "_" and name[1] != "_" and folder != package:
                yield f"{importer} -> {imported}"
