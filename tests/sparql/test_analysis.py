from rdflib import Literal, URIRef, Variable

from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.parsing import parse_query


def test_a_walk_reaches_the_cells_of_values():
    pattern = parse_query("ASK { VALUES (?x ?y) { (<urn:a> UNDEF) (1 2) } }").body.pattern
    terms = [node for node in walk(pattern) if isinstance(node, str)]
    assert terms == [Variable("x"), Variable("y"), URIRef("urn:a"), Literal(1), Literal(2)]
