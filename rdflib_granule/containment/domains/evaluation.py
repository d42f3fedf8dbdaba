"""Evaluates a condition without variables, as the engine would."""

from __future__ import annotations

from functools import cache
from typing import Any, Final

from rdflib.namespace import RDF, RDFS, XSD
from rdflib.term import Identifier, Literal, Node

from rdflib_granule.containment.conjunctive import replaced
from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.queries import answer
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import GeometryError
from rdflib_granule.geometry import wkt
from rdflib_granule.geometry.vocabulary import PREDICATES as SPATIAL
from rdflib_granule.sparql.algebra import Bgp, Call, Filter, Query, hidden, select
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.xsd.datatypes import INTEGER_BOUNDS
from rdflib_granule.xsd.literals import compare, in_value_space, kind_of, number
from rdflib_granule.xsd.value import Kind

#: The function of the condition that a term lies in a datatype. Only a schema can state it.
OF_TYPE: Final = "OF_TYPE"
ANY_LITERAL: Final = RDFS.Literal
#: The types whose arithmetic does not round.
EXACT_TYPES: Final = frozenset({*INTEGER_BOUNDS, XSD.decimal})
_COMPARISONS: Final = ("=", "!=", "<", "<=", ">", ">=")
_LANGUAGE_STRING: Final = RDF.langString


def holds(condition: Call) -> bool:
    """Tell whether a filter with this condition keeps its row."""
    function, arguments = condition.function, condition.arguments
    if Call not in map(type, arguments):
        if function in _COMPARISONS:
            return compare(arguments[0], function, arguments[1]) is True
        if function in SPATIAL:
            return _are_related(function, *arguments)
        if function == OF_TYPE:
            return is_of_type(*arguments)
        if function == "ISLITERAL":
            return isinstance(arguments[0], Literal)
    match condition:
        case Call("!", (Call("ISLITERAL", (Node() as term,)),)):
            return not isinstance(term, Literal)
    # The engine refuses a wrong kind of term that is written out, but not one that is bound.
    terms = dict.fromkeys(term for term in walk(condition) if isinstance(term, Identifier))
    names = {term: hidden(f"term{at}") for at, term in enumerate(terms)}
    query = Query("ASK", select(Filter(Bgp(), (replaced(condition, names),)), ()))
    options = Options({name: term for term, name in names.items()})
    return answer(query, _no_data(), DEFAULT_GRAPH, options).solutions.size > 0


@cache
def _no_data() -> Snapshot:
    return GranuleStore(entailment="none").snapshot()


def _are_related(function: Any, *terms: Any) -> bool:
    try:
        shapes = list(map(wkt.shape_of, terms))
    except GeometryError:
        return False
    return len(shapes) == 2 and wkt.holds(function, *shapes)


def is_number(term: object) -> bool:
    return number(term) is not None


def is_of_type(term: object, datatype: object) -> bool:
    """Integers and decimals go by their value; any other literal by its own datatype."""
    if not isinstance(term, Literal):
        return False
    if datatype in EXACT_TYPES:
        return in_value_space(term, datatype) is True
    own = term.datatype or (_LANGUAGE_STRING if term.language else XSD.string)
    return datatype == ANY_LITERAL or (datatype == own and kind_of(term) is not Kind.ILL_TYPED)
