"""Each test fails once rdflib no longer needs the workaround that it is named for."""

import ast
import copy
import inspect
import re
from pathlib import Path

import pytest
import rdflib
from rdflib import RDF, RDFS, XSD, ConjunctiveGraph, Dataset, Graph, Literal
from rdflib.plugins.parsers.notation3 import BadSyntax, RDFSink, SinkParser
from rdflib.plugins.serializers.turtle import TurtleSerializer
from rdflib.plugins.sparql import operators, prepareQuery
from rdflib.plugins.sparql.processor import SPARQLProcessor, SPARQLResult
from rdflib.plugins.stores.memory import Memory

from rdflib_granule import workarounds
from tests.store.generated import EX


def public_names(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_default_prefixes():
    bound = {name: str(iri) for name, iri in Graph().namespaces()}
    assert bound == workarounds.DEFAULT_PREFIXES
    assert not [name for name in public_names(rdflib.namespace) if "PREFIXES" in name]


def test_stands_alone():
    graph = Graph()
    assert workarounds.stands_alone(graph)
    assert not list(graph.store.namespaces())
    assert graph.namespace_manager.graph is graph
    assert list(graph.store.namespaces())
    assert not workarounds.stands_alone(Dataset().graph(EX.g))


def test_on_store():
    graph, other = type("Own", (Graph,), {})(), Memory()
    assert Graph.store.fset is None
    assert type(copy.copy(graph)) is Graph
    twin = workarounds.on_store(graph, lambda _: other)
    assert (type(twin), twin.identifier, twin.store) == (type(graph), graph.identifier, other)


def test_default_graph():
    assert not hasattr(ConjunctiveGraph, "default_graph")
    assert workarounds.default_graph(ConjunctiveGraph(identifier=EX.g)).identifier == EX.g


def test_prepared_from():
    query = prepareQuery("ASK {}", {"ex": EX}, EX.base)
    assert public_names(query) == {"algebra", "prologue"}
    assert workarounds.prepared_from(query) == ("ASK {}", {"ex": EX}, EX.base)


def test_custom_function():
    assert {name for name in public_names(operators) if "custom" in name.lower()} == {
        "custom_function",
        "register_custom_function",
        "unregister_custom_function",
    }
    operators.register_custom_function(EX.size, len)
    try:
        assert workarounds.custom_function(EX.size) == (len, False)
    finally:
        operators.unregister_custom_function(EX.size, len)


def test_n3_prefixes_and_mistake():
    graph, text = Graph(), f"@prefix ex: <{EX}> . ex:a ex:b un:bound ."
    parser = SinkParser(RDFSink(graph), baseURI=EX.base)
    with pytest.raises(BadSyntax) as caught:
        parser.loadBuf(text)
    assert graph.store.namespace("ex") is None
    assert workarounds.n3_prefixes(parser)["ex"] == EX[""]
    assert public_names(caught.value) - public_names(SyntaxError) == {"lines", "message"}
    offset, cause = workarounds.n3_mistake(caught.value)
    assert (text[offset:].strip(), cause) == ("un:bound .", 'Prefix "un:" not bound')


def test_overridden_methods_of_the_parsers():
    parser, found = SinkParser(RDFSink(Graph()), baseURI=EX.base, turtle=True), []
    assert str(RDFSink(Graph()).newLiteral("01", XSD.integer, None)) == "1"
    parser.nodeOrLiteral("01 .", 0, found)
    assert found == [1]
    assert parser.property_list(" .", 0, EX.alone) == 1


def test_overridden_methods_of_the_serializer():
    serializer = TurtleSerializer(Graph())
    assert serializer.label(Literal("1", datatype=XSD.decimal), 2) == "1.0"
    numbers = [Literal("1.5", datatype=XSD.decimal), Literal("NaN", datatype=XSD.double)]
    with pytest.raises(ArithmeticError):
        serializer.sortProperties({EX.p: numbers})


def test_calling_object():
    assert list(inspect.signature(Memory.open).parameters) == ["self", "configuration", "create"]


@pytest.mark.parametrize("store", ["Memory", "Granule"])
def test_is_called_by_a_parser(store):
    dataset = Dataset(store).add((EX.a, EX.b, EX.c))
    dataset.graph(EX.g).parse(data="<urn:a> <urn:b> <urn:c> .", format="nquads")
    assert ((EX.a, EX.b, EX.c) in dataset) == (store == "Granule")


def test_serializer(tmp_path):
    graph = Graph("Granule").add((EX.a, EX.kind, EX.Fish)).add((EX.kind, RDFS.range, RDFS.Class))
    graph.add((EX.a, RDF.value, Literal(0.123456789)))
    with (tmp_path / "out").open("wb") as stream:
        TurtleSerializer(graph).serialize(stream)
    text = (tmp_path / "out").read_text()
    assert text.count("Fish") == 2
    assert "1.234568e-01" in text


def test_left_to_the_processor():
    seen = []

    class Spy(Memory):
        @property
        def query(self):
            seen.append("looked up")
            return lambda *arguments, **options: seen.append((arguments, options))

    graph = Graph(Spy(), EX.g)
    graph.query("ASK {}", processor=SPARQLProcessor(graph), initNs={"ex": EX})
    assert seen == ["looked up", "looked up", (("ASK {}", {"ex": EX}, {}, EX.g), {})]


def test_result():
    with pytest.raises(TypeError):
        SPARQLResult(Graph().query("ASK {}"))


def test_slots_of_a_literal():
    assert set(Literal.__slots__) == {"_language", "_datatype", "_value", "_ill_typed"}
    assert inspect.isfunction(Literal.datatype.fget)
    assert str(Literal("01", datatype=XSD.integer)) == "1"


def test_no_other_module_looks_at_the_stack_or_imports_private_names():
    for path in Path(workarounds.__file__).parent.rglob("*.py"):
        if path.name != "workarounds.py":
            text = path.read_text()
            # A frame may be counted, as `sparql/nesting.py` does, but not looked into.
            assert not re.search(r"f_locals|f_globals|f_code|_Graph__|_default_context", text), path
            for node in ast.parse(text).body:
                if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "rdflib":
                    assert not [each for each in node.names if each.name.startswith("_")], path
