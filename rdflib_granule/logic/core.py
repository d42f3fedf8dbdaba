"""The smallest part of a conjunctive query that is equivalent to it."""

from __future__ import annotations

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.logic.atoms import ConjunctiveQuery, Encoding, is_variable
from rdflib_granule.logic.backtracking import fold
from rdflib_granule.logic.homomorphism import STEPS


def core(query: ConjunctiveQuery, budget: int = STEPS) -> ConjunctiveQuery:
    """Drop redundant atoms, keeping the order. Raises `LimitExceeded` after `budget` steps."""
    atoms = tuple(dict.fromkeys(query.atoms))
    # Not the query's own encoding, since folding takes atoms out of it.
    encoding = Encoding(atoms, query.answer)
    movable = [
        symbol
        for symbol, term in enumerate(encoding.symbols)
        if is_variable(term) and symbol not in encoding.answer
    ]
    kept, is_core, _ = fold(encoding.structure, movable, budget)
    if not is_core:
        raise LimitExceeded(f"the core of {len(atoms):,} atoms takes more than {budget:,} steps")
    if all(kept) and len(atoms) == len(query.atoms):
        return query
    remaining = (atom for atom, is_kept in zip(atoms, kept, strict=True) if is_kept)
    return ConjunctiveQuery(query.answer, tuple(remaining))
