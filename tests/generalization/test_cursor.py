import tracemalloc
from contextlib import closing

import pytest
from rdflib import Graph, Literal
from rdflib.compare import isomorphic

from rdflib_granule import Endpoint, InvalidArgument, LimitExceeded
from rdflib_granule.generalization.cursor import cover_into, cover_lines, cover_size
from rdflib_granule.generalization.memory import lgg
from tests.scaling.graphs import awkward, by_definition, generated, graph_of, parsed, unlabelled
from tests.store.generated import EX


@pytest.mark.parametrize("seed", range(12))
def test_it_gives_the_cover_graph_as_defined(seed):
    inputs = [generated(100 * at + seed) | awkward(EX[str(at)]) for at in range(2 + seed % 2)]
    graphs = list(map(graph_of, inputs, ["default", "Granule", "default"]))
    expected, told = by_definition(*inputs), []
    block_size = (1, 3, 1000)[seed % 3]
    triples = parsed(
        cover_lines(*graphs, block_size=block_size, progress=lambda *n: told.append(n))
    )
    assert unlabelled(triples, len(graphs) - 1) == expected
    assert len(triples) == len(expected) == cover_size(*graphs)
    assert told[-1] == (len(expected), len(expected))


@pytest.mark.parametrize("entailment", ["none", "rdfs"])
@pytest.mark.parametrize("seed", range(15))
def test_it_agrees_with_the_memory_engine_on_every_label(seed, entailment):
    left = graph_of(generated(seed, about_rdfs=seed % 2), "Granule")
    right = graph_of(generated(seed + 100, about_rdfs=seed % 2))
    triples = parsed(cover_lines(left, right, entailment=entailment, block_size=7))
    assert set(triples) == set(lgg(left, right, entailment=entailment, reduce=False))
    assert len(left) == len(generated(seed, about_rdfs=seed % 2))


def test_tags_that_differ_in_case_are_one_term():
    left, right = (graph_of([(EX.a, EX.p, Literal("a", tag))]) for tag in ("en-GB", "EN-gb"))
    assert parsed(cover_lines(left, right)) == list(left)


def test_from_a_store_on_disk_into_another(tmp_path):
    left, right = generated(1) | awkward(EX.a), generated(2) | awkward(EX.a)
    with closing(Graph("Granule")) as source, closing(Graph("Granule")) as target:
        source.open(tmp_path / "source", create=True)
        target.open(tmp_path / "target", create=True)
        source += left
        source.commit()
        cover_into(target, source, graph_of(right), block_size=4)
        target.commit()
    with closing(Graph("Granule")) as reopened:
        reopened.open(tmp_path / "target")
        assert unlabelled(reopened) == by_definition(left, right)


def test_from_an_endpoint(serve_graph):
    left, right = graph_of(generated(3, 15)), graph_of(generated(4, 15))
    endpoint = Endpoint(serve_graph(left))
    remote = parsed(cover_lines(endpoint, right, block_size=2))
    assert len(remote) == len(by_definition(left, right)) > 0
    assert isomorphic(graph_of(remote), graph_of(parsed(cover_lines(left, right))))
    with pytest.raises(InvalidArgument, match="its own inferring"):
        cover_size(endpoint, right, entailment="rdfs")


def test_memory_does_not_grow_with_the_output():
    def peak(count):
        graph = graph_of((EX[f"s{n:04}"], EX.p, EX[f"o{n:04}"]) for n in range(count))
        tracemalloc.start()
        try:
            lines = sum(piece.count(b"\n") for piece in cover_lines(graph, graph, block_size=100))
            assert lines == count**2
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(640) < 1.2 * peak(200)


def test_refusals_come_before_any_output():
    graph = graph_of(awkward(EX.a))
    with pytest.raises(LimitExceeded, match="49 triples"):
        next(cover_lines(graph, graph, max_size=48))
    for sources, options in [
        ([graph], {}),
        ([graph, "data.ttl"], {}),
        ([graph, graph], {"block_size": 0}),
        ([graph, graph], {"entailment": "owl"}),
        ([graph, graph_of([(Literal(1), EX.p, EX.a)])], {}),
    ]:
        with pytest.raises(InvalidArgument):
            next(cover_lines(*sources, **options))
    assert list(cover_lines(graph, Graph())) == []
