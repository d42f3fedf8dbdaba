"""Existential rules: reading and writing them, their dependencies, and two ways to chain them.

Names are imported on first use.
"""

from typing import TYPE_CHECKING

from rdflib_granule.lazy import exports

if TYPE_CHECKING:
    from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery
    from rdflib_granule.rules.dlgp_writer import write_dlgp
    from rdflib_granule.rules.model import Budget, Program, Rule
    from rdflib_granule.rules.on_graphs import analyse, ask, conflicts, rewrite, run_chase
    from rdflib_granule.rules.reading import program_of
    from rdflib_granule.rules.termination import Termination


__all__ = [
    "Atom",
    "Budget",
    "ConjunctiveQuery",
    "Program",
    "Rule",
    "Termination",
    "analyse",
    "ask",
    "conflicts",
    "program_of",
    "rewrite",
    "run_chase",
    "write_dlgp",
]

__getattr__, __dir__ = exports(
    __name__,
    {
        "logic.atoms": "Atom ConjunctiveQuery",
        "rules.dlgp_writer": "write_dlgp",
        "rules.model": "Budget Program Rule",
        "rules.reading": "program_of",
        "rules.termination": "Termination",
        "rules.on_graphs": "analyse ask conflicts rewrite run_chase",
    },
)
