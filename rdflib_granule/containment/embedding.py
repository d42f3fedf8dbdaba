"""Maps a view into a query: triples to triples, and conditions to conditions that follow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import product
from math import prod
from typing import Final

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.containment.conjunctive import (
    UNBOUND,
    Conjunctive,
    Undecided,
    branches,
    replaced,
    required,
)
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.schema import EXTREMES, TYPE, Schema
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.logic.atoms import Atom, is_variable
from rdflib_granule.logic.homomorphism import STEPS, homomorphism
from rdflib_granule.sparql.algebra import Call, Query, Term, Triple
from rdflib_granule.sparql.analysis import mentioned
from rdflib_granule.storage.terms import TermDictionary

#: Inferred only where a pattern names them, so a variable predicate does not stand for them.
_ONLY_BY_NAME: Final = frozenset(map(words.term_of, words.QUADRATIC)).union(words.DIRECT)
_ANSWER, _OPEN = "answer", "open predicate"
_MOST_TRIALS: Final = 250_000
_QUICK_STEPS: Final = 200_000
_QUICK_TRIALS: Final = 64
_QUICK_SECONDS: Final = 0.05


def embedding(
    query: Query, view: Query, reasoner: Reasoner, terms: TermDictionary
) -> dict[Variable, Term] | None:
    """Map the view's variables so that each solution of the query's WHERE is an answer of the view.

    This holds on any data that has the reasoner's hierarchies, domains and ranges. The images are
    constants, or variables that each solution binds. None means that no proof came quickly.
    """
    if query.dataset is not None:
        return None
    try:
        choices, known = branches(view), required(query.body.pattern)
        triples = set(known.triples)
        # Nothing is inferred of a literal, so a stated triple about one implies nothing.
        if isinstance(reasoner, RdfsReasoner) and not reasoner.quads.has_literal_subjects:
            triples.update(_inferred(known.triples, Schema(reasoner, terms)))
        target, own = Target(sorted(triples, key=repr)), set(mentioned(query.body.pattern))

        def follows(condition: Call) -> bool:
            from rdflib_granule.containment.domains.solver import DomainSolver

            return DomainSolver(known.conditions, timeout=_QUICK_SECONDS).entails(condition)

        for choice in choices:
            found = target.match(choice, None, follows, _QUICK_STEPS, _QUICK_TRIALS)
            if found is not None:
                images = replaced(choice.answer, found)
                # A node inside a path has no variable in the query.
                if UNBOUND not in images and own.issuperset(filter(is_variable, images)):
                    return dict(zip(view.body.variables, images, strict=False))
    except (Undecided, LimitExceeded):
        pass
    return None


def _inferred(triples: Collection[Triple], schema: Schema) -> Iterator[Triple]:
    resources = {term for triple in triples for term in triple[:2]}
    for subject, predicate, obj in triples:
        if type(subject) is Literal or subject in EXTREMES or obj in EXTREMES:
            continue
        classes: dict[Term, Iterable[Term]] = {}
        if predicate == TYPE and isinstance(obj, URIRef):
            classes[subject] = schema.above(words.CLASSES, obj)
        elif isinstance(predicate, URIRef) and schema.is_ordinary(predicate):
            for above in schema.above(words.PROPERTIES, predicate):
                yield Triple(subject, above, obj)
            classes[subject] = schema.implied(words.DOMAIN, predicate)
            # A range says nothing of a literal.
            if type(obj) is not Literal and (obj in resources or isinstance(obj, URIRef)):
                classes[obj] = {*classes.get(obj, ()), *schema.implied(words.RANGE, predicate)}
        for node, found in classes.items():
            yield from (Triple(node, TYPE, each) for each in found if each not in EXTREMES)


def _atom(triple: Triple) -> Atom:
    subject, predicate, obj = triple
    # A pattern that names the top or the bottom class sees more than a variable would.
    named = subject in EXTREMES, obj in EXTREMES
    if is_variable(predicate):
        return Atom((_OPEN, named), triple)  # type: ignore[arg-type]
    return Atom((predicate, named), (subject, obj))


class Target:
    """Triples to map views into. Their variables count as constants."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self._rows: dict[object, list[Atom]] = defaultdict(list)
        for triple in triples:
            atom = _atom(triple)
            self._rows[atom.predicate].append(atom)
            if len(atom.terms) == 2 and triple.predicate not in _ONLY_BY_NAME:
                key = _OPEN, atom.predicate[1]  # type: ignore[index]
                self._rows[key].append(Atom(key, triple))  # type: ignore[arg-type]

    def match(
        self,
        view: Conjunctive,
        answer: tuple[Term, ...] | None,
        accepts: Callable[[Call], bool],
        steps: int = STEPS,
        trials: int = _MOST_TRIALS,
    ) -> Mapping[Term, Term] | None:
        """Find a homomorphism that gives `answer`, under which each condition is accepted."""
        source = list(map(_atom, view.triples))
        keys = dict.fromkeys(atom.predicate for atom in source)
        if not all(key in self._rows for key in keys):
            return None
        target = [atom for key in keys for atom in self._rows[key]]
        if answer:
            source.append(Atom(_ANSWER, view.answer))
            target.append(Atom(_ANSWER, answer))
        found: Mapping[Term, Term] | None = homomorphism(source, target, budget=steps)  # type: ignore[assignment]
        pending = dict.fromkeys(view.conditions)
        # A condition becomes a table of its accepted images only once a match has failed on it.
        while found is not None:
            failed = [each for each in pending if not accepts(replaced(each, found))]
            if not failed:
                break
            for condition in failed[: 1 + len(view.conditions) - len(pending)]:
                del pending[condition]
                variables = mentioned(condition)
                choices = [self._candidates(variable, source) for variable in variables]
                if (trials := trials - prod(map(len, choices))) < 0:
                    raise Undecided("the view's conditions can be matched in too many ways")
                source.append(Atom(condition, variables))
                target += [
                    Atom(condition, images)
                    for images in product(*choices)
                    if accepts(replaced(condition, dict(zip(variables, images, strict=True))))
                ]
            found = homomorphism(source, target, budget=steps)  # type: ignore[assignment]
        return found

    def _candidates(self, variable: Term, source: list[Atom]) -> list[Term]:
        key, terms = next(atom for atom in source if variable in atom.terms)
        at = terms.index(variable)
        return list(dict.fromkeys(atom.terms[at] for atom in self._rows[key]))
