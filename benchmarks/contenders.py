"""Ways to get from a university file to an entailed answer: how many students there are.

Each contender returns what it loaded, so that its memory stays in use, and its answer. Peers get
the fastest parser that they can use, and a property path where they do not reason.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from rdflib import RDF, RDFS, Graph, URIRef

from benchmarks.engines import parsed
from benchmarks.harness import cached_file
from datasets import university

STUDENT = URIRef(f"{university.NAMESPACE}Student")


def granule(path: Path) -> tuple[Graph, int]:
    import rdflib_granule

    graph = rdflib_granule.load(path)
    return graph, _count_students(graph)


def oxrdflib(path: Path) -> tuple[Graph, int]:
    graph = parsed(path, "Oxigraph", transactional=False)
    query = "SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x a/rdfs:subClassOf* <%s> }"
    [(students,)] = graph.query(query % STUDENT)
    return graph, int(students)


def memory(path: Path) -> tuple[Graph, int]:
    graph = parsed(path, "Memory")
    classes = graph.transitive_subjects(RDFS.subClassOf, STUDENT)
    return graph, len({x for kind in classes for x in graph.subjects(RDF.type, kind)})


def without_disjointness(path: Path) -> Path:
    """The file for reasonable, whose memory is otherwise quadratic: over 24 GB at a million.

    The five axioms get a predicate that means nothing, which changes no answer.
    """
    return cached_file(
        f"no-disjointness-{path.name}",
        lambda copy: copy.write_bytes(path.read_bytes().replace(b"disjointWith", b"unrelated")),
    )


def reasonable(path: Path) -> tuple[object, int]:
    from reasonable import PyReasoner

    reasoner, is_a = PyReasoner(), RDF.type
    with TemporaryDirectory() as folder:
        # It reads only files named as Turtle, of which N-Triples is a subset.
        alias = Path(folder) / "data.ttl"
        alias.symlink_to(path)
        reasoner.load_file(str(alias))
    return reasoner, len({s for s, p, o in reasoner.reason() if o == STUDENT and p == is_a})


def owlrl(path: Path) -> tuple[Graph, int]:
    """OWL 2 RL is its faster closure here, since that of RDFS compares all pairs of literals."""
    from owlrl import DeductiveClosure, OWLRL_Semantics

    graph = parsed(path, "Memory")
    DeductiveClosure(OWLRL_Semantics).expand(graph)
    return graph, _count_students(graph)


def owlrl_patched(path: Path) -> tuple[Graph, int]:
    """Its RDFS closure with that comparison cut out: not what its users get, but the same job."""
    from owlrl import DeductiveClosure, RDFS_Semantics

    class WithoutLiteralPairs(RDFS_Semantics):
        def one_time_rules(self) -> None:
            pass

    graph = parsed(path, "Memory")
    DeductiveClosure(WithoutLiteralPairs).expand(graph)
    return graph, _count_students(graph)


def _count_students(graph: Graph) -> int:
    return sum(1 for _ in graph.subjects(RDF.type, STUDENT))
