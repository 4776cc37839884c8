"""An import-linter contract: the modules of a folder are private to it, and others import what its `__init__` has."""

from importlib import import_module

from importlinter import Contract, ContractCheck, output


def _folder_of(module):
    """`survey` has no door of its own: each of its subjects has one."""
    depth = 3 if module.startswith("deltat_io.survey.") else 2
    return ".".join(module.split(".")[:depth])


class FrontDoors(Contract):
    def check(self, graph, verbose):
        broken = []
        for module in sorted(graph.modules):
            folder = _folder_of(module)
            if module != folder and module[len(folder) + 1 :] not in getattr(import_module(folder), "__all__", ()):
                outsiders = graph.find_modules_that_directly_import(module)
                broken += [(name, module) for name in outsiders if not f"{name}.".startswith(f"{folder}.")]
        return ContractCheck(kept=not broken, metadata={"broken": broken})

    def render_broken_contract(self, check):
        for importer, module in check.metadata["broken"]:
            output.print_error(f"{importer} imports {module}: take the name from its folder")
