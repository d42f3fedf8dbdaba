"""Maps the variables of some atoms so that each atom becomes one of another set."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from rdflib.term import Identifier, Variable

from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, Encoding, is_variable
from rdflib_granule.logic.backtracking import FREE, find_images

#: A step looks at one atom or one value. This many take some seconds.
STEPS: Final = 500_000_000


def homomorphism(
    source: Iterable[Atom], target: Iterable[Atom], budget: int = STEPS
) -> dict[Variable, Identifier] | None:
    """Map the source into the target, whose variables count as constants, or give None.

    Raises `LimitExceeded` after `budget` steps.
    """
    general, specific = Encoding(source), Encoding(target)
    images = _images_of_constants(general, specific)
    if images is None:
        return None
    found = find_images(general.structure, specific.structure, images, budget)
    if found is None:
        return None
    pairs = zip(general.symbols, found, strict=True)
    return {term: specific.symbols[at] for term, at in pairs if is_variable(term)}


def subsumes(general: ConjunctiveQuery, specific: ConjunctiveQuery, budget: int = STEPS) -> bool:
    """Tell whether, on any data, each answer of `specific` is an answer of `general`."""
    if not general.predicates <= specific.predicates or len(general.answer) != len(specific.answer):
        return False
    source, target = general.encoding, specific.encoding
    images = _images_of_constants(source, target)
    if images is None:
        return False
    for symbol, image in zip(source.answer, target.answer, strict=True):
        if images[symbol] not in (FREE, image):
            return False
        images[symbol] = image
    return find_images(source.structure, target.structure, images, budget) is not None


def _images_of_constants(source: Encoding, target: Encoding) -> list[int] | None:
    images = [FREE] * len(source.symbols)
    for constant, symbol in source.constants:
        image = target.numbers.get(constant)
        if image is None:
            return None
        images[symbol] = image
    return images
