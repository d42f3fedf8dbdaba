"""Valid requests, damaged at random."""

import random
import re
from dataclasses import replace

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql.algebra import Manage, Modify
from rdflib_granule.sparql.analysis import transformed
from rdflib_granule.sparql.grammar.queries import FORMS
from rdflib_granule.sparql.grammar.updates import OPERATIONS
from rdflib_granule.sparql.malformed import WrongForm
from rdflib_granule.sparql.parsing import parse_query, parse_update, scan_query
from tests.sparql.reading_back import assert_read_back

QUERIES = [
    "BASE <http://a/b> PREFIX p: <c#> SELECT DISTINCT ?x (-?y * 2 + -1 AS ?z) FROM <g> "
    "{ ?x p:q ?y }",
    "SELECT * { ?x a [ :p (1 2.5 'a'@en) ; :q _:b , () ] "
    "OPTIONAL { ?x :r ?y FILTER (?y) } ?y ?p 1 }",
    "SELECT ?k (GROUP_CONCAT(DISTINCT ?v ; SEPARATOR = '''x''') AS ?g) ?g "
    "{ ?k :p ?v } GROUP BY ?k (1)",
    "SELECT (COUNT(*) AS ?n) { } HAVING (SUM(?v) > 1e3) ORDER BY DESC(?n) :f(1) LIMIT 5 OFFSET 2",
    "ASK { ?x ^:p/(:q|!(a|^:r))*/:s? ?y . MINUS { GRAPH ?g { ?x :p 'a\\n'^^:t } } "
    "BIND (- 1 AS ?z) }",
    "ASK { FILTER (!BOUND(?x) || (?x NOT IN (1, :a) && ?y <= 2 - 3 - 4) "
    "|| NOT EXISTS { ?x ?p [] }) }",
    "CONSTRUCT { ?x :p [ :q true ] } "
    "WHERE { { ?x :p 1 } UNION { SELECT ?x { } LIMIT 1 } UNION { } }",
    "CONSTRUCT WHERE { ?x :p _:a } VALUES (?x ?y) { (:a UNDEF) (1 '\\u00e9') }",
    "DESCRIBE ?x :a { SERVICE SILENT <s> { VALUES ?x { 1 } { FILTER REGEX(STR(?x), 'a') } } } # .",
]
UPDATES = [
    "INSERT DATA { :a :p [ :q (1) ] GRAPH :g { _:a :p 'x' } } ; DELETE DATA { :a :p -1 } ;",
    "WITH :g DELETE { ?x :p ?y } INSERT { GRAPH ?g { [] :p ?y } } "
    "USING NAMED :h WHERE { ?x :p ?y }",
    "LOAD SILENT <a> INTO GRAPH :g ; PREFIX p: <b> COPY DEFAULT TO p:h ; "
    "DROP ALL ; DELETE WHERE { }",
]
PIECE = re.compile(r"<[^<> ]*>|'[^']*'|[?\w:]+|.")
PIECES = [piece for text in QUERIES + UPDATES for piece in PIECE.findall(text) if piece != " "]
ODD = [*"\\'\"<>%@^$\0\r\n\ud800é\u0301😀", "\\u", "\\U00110000", "'''", "_:", "1e", "LIMIT"]
PREFIXES = {"": "urn:x:"}


def damaged(texts, count):
    rng = random.Random(0)
    for _ in range(count):
        pieces = PIECE.findall(rng.choice(texts))
        for _ in range(rng.choice([0, 1, 1, 1, 2, 3])):
            at = rng.randrange(len(pieces))
            new = rng.choices(rng.choice([PIECES, PIECES, ODD]), k=rng.randrange(2))
            pieces[at : at + rng.randrange(2)] = new
        text = "".join(pieces)
        yield text[: rng.randrange(len(text))] if rng.random() < 0.1 else text


def readings(parse, texts, count):
    """Give the algebra of the damaged texts that parse. The others must be refused at a place."""
    found, errors = [], []
    for text in damaged(texts, count):
        try:
            found.append(parse(text, PREFIXES))
        except QueryError as error:
            errors.append((error, text))
    other_kind = OPERATIONS if parse is parse_query else FORMS
    for error, text in errors:
        if isinstance(error, WrongForm):  # No one place is to blame.
            assert text.startswith(other_kind), text
        else:
            assert 0 <= error.loc <= len(text), text
            assert "line" in str(error), text
    assert min(len(found), len(errors)) > count / 6
    return set(found)


def test_a_damaged_query_is_refused_or_is_written_and_read_back():
    for query in readings(parse_query, QUERIES, 6000):
        assert_read_back(query)


def test_a_damaged_update_is_refused_or_gives_operations():
    updates = readings(parse_update, UPDATES, 3000)
    assert {type(operation) for update in updates for operation in update} == {Modify, Manage}


def test_queries_of_one_shape_have_one_algebra_but_for_their_parameters():
    by_shape, repeats = {}, 0
    for text in set(damaged(QUERIES, 6000)):
        try:
            query = parse_query(tokens := scan_query(text, PREFIXES))
        except QueryError:
            continue
        assert (query.body.limit, query.body.offset) == (tokens.limit, tokens.offset)
        places = {id(constant): at for at, constant in enumerate(tokens.constants)}
        query = replace(query, body=replace(query.body, limit=None, offset=0))
        template = transformed(
            query, lambda n, places=places: (places[id(n)],) if id(n) in places else n
        )
        repeats += tokens.shape in by_shape
        assert by_shape.setdefault(tokens.shape, template) == template, text
    assert repeats > 100
