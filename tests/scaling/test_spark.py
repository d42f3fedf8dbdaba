"""Each job costs seconds, so a test puts many cases in one graph."""

import gzip
import os
import random

import psutil
import pytest
from rdflib import OWL, RDF, RDFS, BNode, Literal, URIRef
from rdflib.compare import isomorphic

from rdflib_granule import GR, ClusterError, InputError, LimitExceeded, entailed, load, scaling
from rdflib_granule.generalization.cursor import cover_lines
from rdflib_granule.generalization.memory import lgg
from tests.scaling.graphs import awkward, generated, graph_of, parsed
from tests.store.generated import EX, random_triples

pytestmark = pytest.mark.xdist_group("spark")

AWKWARD_AXIOMS = {
    (EX.p, RDFS.subPropertyOf, BNode("unnamed")),
    (BNode("unnamed"), RDFS.domain, EX.A),
    (EX.A, OWL.equivalentClass, Literal("A")),
    (EX.b, RDF.type, Literal("A")),
    (EX.a, EX.p, Literal(1)),
    (EX.p, RDFS.range, EX.B),
    (OWL.disjointWith, RDFS.domain, OWL.Class),
}


def side_by_side(graphs):
    def own(term, number):
        is_own = isinstance(term, BNode) or term.startswith(EX)
        return type(term)(f"{term}-{number}") if is_own else term

    return {
        tuple(own(term, number) for term in triple)
        for number, triples in enumerate(graphs)
        for triple in triples
    }


def triples_of(frame):
    triples = parsed(scaling.streamed(frame))
    assert len(triples) == len(set(triples))
    return set(triples)


@pytest.mark.parametrize(("count", "about_rdfs"), [(60, False), (4, True)])
def test_saturation_equals_the_stores(session, count, about_rdfs):
    rng = random.Random(count)
    graphs = [random_triples(rng, 25, about_rdfs) for _ in range(count)]
    stated = side_by_side([*graphs, AWKWARD_AXIOMS]) | awkward(EX.a)
    if about_rdfs:
        stated |= {(RDF.type, RDFS.range, RDFS.Class), (RDF.type, RDFS.subPropertyOf, EX.isA)}
    graph = graph_of(stated, "Granule")
    assert triples_of(scaling.entailed(scaling.read(session, graph))) == set(entailed(graph))


def test_the_three_engines_agree(session):
    inputs = [side_by_side(generated(10 * side + n) for n in range(2)) for side in range(2)]
    # In a label, only the memory engine keeps the case of a language tag.
    odd = {triple for triple in awkward(EX.a) if triple[2] != Literal("colour", "en-GB")}
    graphs = [graph_of(each | odd) for each in inputs]
    frames = [scaling.read(session, graph) for graph in graphs]

    expected = set(lgg(*graphs, entailment="rdfs", reduce=False))
    assert set(parsed(cover_lines(*graphs, entailment="rdfs"))) == expected
    assert (
        triples_of(scaling.cover_graph(*map(scaling.saturated, frames), block_size=9)) == expected
    )

    expected = set(lgg(*graphs, graphs[0], entailment="none", reduce=False))
    assert set(parsed(cover_lines(*graphs, graphs[0]))) == expected
    assert triples_of(scaling.cover_graph(*frames, frames[0], block_size=9)) == expected
    with pytest.raises(LimitExceeded, match=f"has {len(expected):,} triples"):
        scaling.cover_graph(*frames, frames[0], max_size=len(expected) - 1)


def test_no_task_gets_all_of_a_large_predicate(session):
    types = scaling.read(session, graph_of((EX[str(n)], RDF.type, EX.A) for n in range(200)))
    tasks = scaling.cover_graph(types, types, block_size=40).selectExpr("spark_partition_id() task")
    sizes = [size for _, size in tasks.groupBy("task").count().collect()]
    assert sum(sizes) == 200**2
    assert max(sizes) < 200**2 / 3


def test_files_are_read_as_the_loader_reads_them(session, tmp_path):
    folder, integer = tmp_path / "data [1]", "<http://www.w3.org/2001/XMLSchema#integer>"
    folder.mkdir()
    (folder / "a.nt").write_text(
        f'\ufeff# A comment\r\n\r\n<urn:\\u0061>\t<urn:p>"01"^^{integer}. # Another\r\n'
        f'<urn:a> <urn:p> "1"^^{integer} .\n_:x <urn:p> "\\u00E9 .\\n"@EN .\n'
        '<urn:a> <urn:q> "é"@EN .',
        encoding="utf-8",
    )
    (folder / "b.nt.gz").write_bytes(
        gzip.compress('_:x <urn:p> _:x .\n<urn:a> <urn:q> "é"@en .'.encode())
    )
    frame, expected = scaling.read(session, folder), load(folder)
    # The rows go to several files, which share their blank nodes.
    scaling.write(frame.repartition(3), tmp_path / "copy.parquet")
    for each in frame, scaling.read(session, tmp_path / "copy.parquet"):
        triples = triples_of(each)
        assert len(triples) == len(expected) == 4
        assert len({s for s, _, _ in triples}) == 3
        assert {t for t in triples if t[0] == URIRef("urn:a")} < set(expected)
        assert Literal("é .\n", "en") in {o for _, _, o in triples}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b'<urn:a> <urn:p> "\xe9" .', "not N-Triples"),
        (b"<a:a> <a:a> <a:a> <a:g> .", "named graphs"),
    ],
)
def test_a_bad_line_is_never_skipped(session, tmp_path, line, message):
    (tmp_path / "bad.nt").write_bytes(b"<a:a> <a:a> <a:a> .\n" + line)
    with pytest.raises(InputError, match=rf"bad\.nt: .*{message}"):
        scaling.read(session, tmp_path / "bad.nt")


def test_what_it_cannot_infer_is_refused(session):
    axiom = f"'<{GR.notDisjointWith}>' subject, '<{RDFS.domain}>' predicate, '<urn:C>' object"
    with pytest.raises(ClusterError, match="use the memory engine"):
        scaling.entailed(session.sql(f"SELECT {axiom}"))


def test_infer_on_spark_equals_infer_in_memory(session, granule, animals, tmp_path):
    folder = tmp_path / "inferred"
    outcome = granule("infer", animals, "--only-new", "--engine=spark", "--output-folder", folder)
    assert outcome.code == 0, outcome.err
    written = parsed(part.read_bytes() for part in folder.glob("part-*"))
    expected = parsed([granule("infer", animals, "--only-new").out.encode()])
    assert len(written) == len(expected) > 0
    assert isomorphic(graph_of(written), graph_of(expected))


def test_lgg_on_spark_equals_lgg_by_cursor(session, granule, tmp_path):
    paths = [tmp_path / f"{seed}.nt" for seed in range(2)]
    for seed, path in enumerate(paths):
        graph_of(generated(seed)).skolemize().serialize(path, "nt", encoding="utf-8")
    on_spark, by_cursor = (
        sorted(granule("lgg", *paths, "--entailment=none", "--engine", engine).out.splitlines())
        for engine in ("spark", "cursor")
    )
    assert on_spark == by_cursor != []


def test_executors_are_processes_of_their_own_where_asked(session):
    is_cluster = "cluster" in os.environ.get("SPARK_TEST_MASTER", "")
    executors = session.sparkContext._jsc.sc().getExecutorIds().size()
    assert (executors > 0) == is_cluster


def test_spark_listens_on_loopback_only(session):
    session.range(1).count()
    machines = [each for each in psutil.Process().children(recursive=True) if each.name() == "java"]
    sockets = [socket for machine in machines for socket in machine.net_connections()]
    addresses = {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}
    assert {address.removeprefix("::ffff:") for address in addresses} == {"127.0.0.1"}
