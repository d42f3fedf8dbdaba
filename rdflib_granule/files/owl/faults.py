"""Turns the builder's faults into those of a file."""

from __future__ import annotations

from rdflib_granule.files.problems import BeyondLimit, Unreadable
from rdflib_granule.ontology.builder import Misfit, TooDeep


def placed(misfit: Misfit, line: int, column: int) -> Exception:
    problem = Unreadable(misfit.reason, line, column)
    return BeyondLimit(str(problem)) if isinstance(misfit, TooDeep) else problem
