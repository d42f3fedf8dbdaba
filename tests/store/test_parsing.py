"""`Graph.parse` reads in bulk, and a program cannot tell that from rdflib's parser on Memory."""

import gzip
import io
import tarfile
import threading
from functools import cache, partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from rdflib import XSD, BNode, ConjunctiveGraph, Dataset, Graph, Literal, Namespace, plugin
from rdflib.parser import Parser, StringInputSource
from rdflib.plugins.stores.memory import Memory
from rdflib.store import TripleAddedEvent

from rdflib_granule import GranuleStore
from rdflib_granule.workarounds import SHORTEST_IN_BULK
from tests.store.parsed import NAME, named, same_on_both

pytestmark = pytest.mark.filterwarnings("ignore")
EX = Namespace("http://example.org/")
SUFFIXES = {"nt": "nt", "nquads": "nq", "turtle": "ttl", "trig": "trig", "xml": "rdf"}
each_syntax = pytest.mark.parametrize("syntax", SUFFIXES)


@cache
def document(syntax):
    """Long enough to be read in bulk."""
    dataset = Dataset()
    dataset.bind("ex", EX)
    graph = dataset.graph(EX.g)
    for text in "a", "é\n" + "b" * SHORTEST_IN_BULK:
        node = BNode()
        graph.add((EX.s, EX.p, node))
        for literal in Literal(text), Literal(text, "en-GB"), Literal(text, datatype=XSD.string):
            graph.add((node, EX.p, literal))
    dataset.add((EX.s, EX.p, Literal(1.5)))
    return (dataset if syntax in ("nquads", "trig") else graph).serialize(format=syntax)


class Pipe(io.RawIOBase):
    """Cannot seek, and fails at its end if told to."""

    def __init__(self, content, failure=None):
        self._content, self._failure = io.BytesIO(content), failure

    def read(self, size=-1):
        piece = self._content.read(size)
        if self._failure and (size < 0 or not piece):
            raise self._failure
        return piece


def after_a_header(content):
    stream = io.BytesIO(b"header" + content)
    stream.read(6)
    return stream


STREAMS = {
    "bytes": lambda path: path.open("rb"),
    "text": lambda path: path.open(encoding="utf-8"),
    "string": lambda path: io.StringIO(path.read_text("utf-8")),
    "pipe": lambda path: Pipe(path.read_bytes()),
    "gzip over a pipe": lambda path: gzip.GzipFile(fileobj=Pipe(gzip.compress(path.read_bytes()))),
    "after a header": lambda path: after_a_header(path.read_bytes()),
}


@each_syntax
@pytest.mark.parametrize("ending", ["", "<broken"])
def test_every_kind_of_source(syntax, ending, tmp_path):
    path = tmp_path / f"data.{SUFFIXES[syntax]}"
    path.write_text(document(syntax) + ending, "utf-8")

    def from_stream(opened, graph):
        with opened(path) as stream:
            graph.parse(stream, format=syntax)
            return stream.closed

    fills = [
        lambda graph: graph.parse(path),
        lambda graph: graph.parse(location=path.as_uri(), publicID=EX.base),
        lambda graph: graph.parse(data=path.read_bytes(), format=syntax),
        *(partial(from_stream, opened) for opened in STREAMS.values()),
    ]
    assert [same_on_both(fill) for fill in fills] == [not ending] * len(fills)


def test_a_url(tmp_path):
    (tmp_path / "data.ttl").write_text(document("turtle") + "<a> <#b> <../c> .", "utf-8")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{server.server_port}/data.ttl"
        try:
            assert same_on_both(lambda graph: graph.parse(url, format="text/turtle"))
        finally:
            server.shutdown()


@each_syntax
def test_a_stream_that_fails_leaves_what_was_read(syntax):
    content, failure = document(syntax).encode(), OSError("the line dropped")
    assert not same_on_both(lambda graph: graph.parse(Pipe(content, failure), format=syntax))


@pytest.mark.parametrize("ending", ["", "<broken"])
def test_a_stream_that_takes_no_size(ending):
    def fill(graph):
        stream = io.BytesIO((document("turtle") + ending).encode())
        return graph.parse(SimpleNamespace(read=lambda: stream.read()), format="turtle")

    assert same_on_both(fill) == (not ending)


def test_rdflib_still_needs_the_stand_in_parsers():
    """The stand-in parsers can go once a store is offered the document, or its triples at once."""
    store = Mock(wraps=Memory(), spec=Memory)
    Graph(store).parse(data=document("nt"), format="nt")
    assert [call[0] for call in store.method_calls] == ["add"] * 8


def test_a_pipe_too_long_to_record_goes_to_rdflib(monkeypatch):
    monkeypatch.setattr(
        "rdflib_granule.files.graph_parse.rewinding.MOST_RECORDED", SHORTEST_IN_BULK
    )
    content = document("nt").encode()
    assert not same_on_both(lambda graph: graph.parse(Pipe(content), format="nt"))


@each_syntax
@pytest.mark.parametrize(
    "make",
    [Graph, Dataset, ConjunctiveGraph, partial(Graph, bind_namespaces="none", base=EX.base)],
)
def test_every_kind_of_graph_keeps_blank_nodes_apart_and_binds_alike(syntax, make):
    def twice(graph):
        graph.bind("ex", EX.other)
        graph.bind("mine", str(XSD))
        graph.parse(data=document(syntax), format=syntax)
        # On Memory, N-Quads empties a dataset's default graph first, which we do not copy.
        if syntax != "nquads" or make is not Dataset:
            graph.parse(data=document(syntax), format=syntax)

    assert same_on_both(twice, make)


def test_turtle_is_written_back_in_the_same_order():
    text = "".join(f"<{EX.s}> <{EX.p}> [ <{EX.p}> ({n} [ <{EX.q}> {n} ]) ] ." for n in range(99))
    assert same_on_both(lambda graph: graph.parse(data=text).serialize())


@pytest.mark.parametrize(
    ("syntax", "options"),
    [
        ("nt", {"skolemize": True}),
        ("nquads", {"bnode_context": {}}),
        ("xml", {"preserve_bnode_ids": True}),
        ("turtle", {"encoding": "latin-1"}),
        ("trig", {"unknown": 1}),
    ],
)
def test_options_go_to_rdflib(syntax, options):
    assert not same_on_both(lambda g: g.parse(data=document(syntax), format=syntax, **options))


@each_syntax
def test_a_subscriber_hears_each_triple(syntax):
    def listen(graph):
        events = []
        graph.store.dispatcher.subscribe(TripleAddedEvent, events.append)
        graph.parse(data=document(syntax), format=syntax)
        return len(events)

    assert not same_on_both(listen)


def test_a_subclass_sees_each_triple_if_it_overrides_add():
    class Choosy(Graph):
        def add(self, triple):
            return self if isinstance(triple[2], Literal) else super().add(triple)

    class ChoosyStore(GranuleStore):
        def add(self, triple, context, quoted=False):
            if not isinstance(triple[2], Literal):
                super().add(triple, context, quoted)

    class Plain(Graph):
        pass

    fill = partial(Graph.parse, data=document("turtle"))
    assert not same_on_both(fill, partial(Choosy, identifier=NAME))
    assert same_on_both(fill, partial(Plain, identifier=NAME))
    assert len(fill(Graph(ChoosyStore()))) == 2


def test_a_stricter_xml_parser_is_not_bypassed(monkeypatch):
    from xml.sax.expatreader import ExpatParser

    class Strict(ExpatParser):
        def feed(self, data):
            raise PermissionError

    monkeypatch.setattr("rdflib.plugins.parsers.rdfxml.make_parser", Strict)
    assert not same_on_both(lambda graph: graph.parse(data=document("xml"), format="xml"))


def test_a_parser_taken_from_the_registry_is_called_as_before():
    graph, source = named(GranuleStore()), partial(StringInputSource, document("nt"))
    plugin.get("nt", Parser).parse(source(), graph)
    plugin.get("turtle", Parser)().parse(source=source(), graph=graph)
    assert len(graph) == 16


def test_a_store_on_disk_commits_and_rolls_back_a_parse(tmp_path):
    graph = Graph("Granule")
    graph.open(str(tmp_path / "store"), create=True)
    graph.parse(data=document("turtle")).commit()
    graph.parse(data=document("nt"), format="nt").rollback()
    graph.close()
    reopened = Graph(GranuleStore(tmp_path / "store"))
    assert (len(reopened), reopened.store.namespace("ex")) == (8, EX[""])
    reopened.close()


@each_syntax
def test_the_w3c_syntax_suites(syntax, shared_data, monkeypatch):
    monkeypatch.setattr("rdflib_granule.workarounds.SHORTEST_IN_BULK", 1)
    in_bulk = []
    with tarfile.open(shared_data / "w3c" / "rdf-syntax.tar.gz") as suite:
        for member in suite:
            # The expected results of other suites are N-Triples and N-Quads too, but all alike.
            is_result = syntax in ("nt", "nquads") and not member.name.startswith("rdf-n-")
            if member.name.endswith(f".{SUFFIXES[syntax]}") and not is_result:
                if "manifest" in member.name:
                    continue
                print(member.name)
                data, base = suite.extractfile(member).read(), EX[member.name]
                fill = partial(Graph.parse, data=data, format=syntax, publicID=base)
                in_bulk.append(same_on_both(fill))
    assert sum(in_bulk) > len(in_bulk) / 3


@pytest.mark.parametrize("name", ["pizza-2.0.owl", "bfo-2020-core.ttl", "brick-rice-hall.ttl"])
def test_real_ontologies(name, shared_data):
    assert same_on_both(lambda graph: graph.parse(shared_data / "ontologies" / name))
