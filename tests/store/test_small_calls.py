"""Single writes and lookups in turn, which see the writes before they are sorted in."""

import pickle
import random
from threading import Thread

import pytest
from rdflib import OWL, RDF, RDFS, Dataset, Graph, Literal

import rdflib_granule as granule
from tests.store import naive
from tests.store.generated import EX, random_triples


def some_pattern(rng, triples):
    return tuple(term if rng.random() < 0.65 else None for term in rng.choice(sorted(triples)))


def expected(stated, pattern):
    visible = stated if pattern[1] is None else naive.closure(stated).named
    return sorted(naive.matching(visible, pattern))


@pytest.mark.parametrize("seed", range(24))
def test_lookups_between_writes_see_the_closure_as_it_was_when_they_began(seed):
    rng = random.Random(seed)
    pool = random_triples(rng, 45, about_rdfs=seed % 4 == 0)
    data = sorted(triple for triple in pool if triple[1] == RDF.type or triple[1] in EX)
    entailed = naive.closure(pool).named
    dataset = Dataset("Granule", default_union=True)
    names = [EX.one, EX.other][: 1 + seed % 2]
    stated = {name: set(rng.sample(sorted(pool), 25 * (seed % 3 > 0))) for name in names}
    dataset.addN((*triple, name) for name in names for triple in stated[name])
    dataset.commit()
    for _ in range(25):
        name = rng.choice([*names, None])
        graph = dataset if name is None else dataset.get_context(name)
        pattern = some_pattern(rng, entailed)
        wanted = expected(set().union(*stated.values()) if name is None else stated[name], pattern)
        found = graph.triples(pattern)
        first = [next(found)] if wanted else list(found)

        name, triple = rng.choice(names), rng.choice(data if rng.random() < 0.8 else sorted(pool))
        if rng.random() < 0.65:
            dataset.add((*triple, name))
            stated[name].add(triple)
        else:
            gone = (*triple[:2], rng.choice([triple[2], None]))
            dataset.remove((*gone, name))
            stated[name] -= set(naive.matching(stated[name], gone))
        assert sorted([*first, *found]) == wanted
        assert len(dataset) == len(set().union(*stated.values()))


def test_data_is_written_and_read_without_a_new_snapshot():
    graph = Graph("Granule")
    graph += [(EX.Cat, RDFS.subClassOf, EX.Animal), (EX.feeds, RDFS.domain, EX.Keeper)]
    before = graph.store.snapshot()
    for n in range(50):
        graph.add((EX[f"cat{n}"], RDF.type, EX.Cat)).set((EX.ana, EX.feeds, EX[f"cat{n}"]))
        assert (EX[f"cat{n}"], RDF.type, EX.Animal) in graph
        assert list(graph.objects(EX.ana, RDF.type)) == [EX.Keeper]
        assert list(graph.objects(EX.ana, EX.feeds)) == [EX[f"cat{n}"]]
        assert list(graph.objects(EX.Cat, RDFS.subClassOf)) == [EX.Animal, EX.Cat]
    assert len(graph) == 53
    assert graph.store.database.draft().snapshot is before


def test_writes_outlast_every_bound_on_those_that_wait():
    graph = Graph("Granule")
    for n in range(40_000):
        graph.set((EX.counter, EX[f"p{n % 300}"], Literal(n)))
        if n % 1000 == 0:
            assert graph.value(EX.counter, EX[f"p{n % 300}"]) == Literal(n)
    assert sorted(map(int, graph.objects(EX.counter))) == list(range(39_700, 40_000))
    graph += ((EX[f"s{n}"], RDF.type, EX.C) for n in range(5000))
    graph.remove((None, RDF.type, EX.C))
    assert len(graph) == 300


def test_threads_lose_no_write():
    graph = Graph("Granule").add((EX.Cat, RDFS.subClassOf, EX.Animal))
    missed = []

    def work(thread):
        for n in range(1500):
            cat = EX[f"cat{thread}-{n}"]
            graph.add((cat, RDF.type, EX.Cat))
            if list(graph.objects(cat, RDF.type)) != [EX.Cat, EX.Animal]:
                missed.append(cat)
            if n % 100 == 0:
                graph.query("ASK {}")

    threads = [Thread(target=work, args=[n]) for n in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (missed, len(graph)) == ([], 6001)


def chain(reflexive, length, under=RDFS.subClassOf):
    graph = Graph(granule.GranuleStore(reflexive=reflexive))
    graph += ((EX[f"c{n}"], under, EX[f"c{n + 1}"]) for n in range(length))
    return graph


@pytest.mark.parametrize("length", [3, 600], ids=["by probes", "by arrays"])
@pytest.mark.parametrize("under", [RDFS.subClassOf, RDFS.subPropertyOf, granule.GR.within])
def test_a_term_is_under_itself_last_or_only_when_asked(under, length):
    top = EX[f"c{length}"]
    for reflexive in True, False:
        graph = pickle.loads(pickle.dumps(chain(reflexive, length, under)))
        above, below = list(graph.objects(EX.c0, under)), list(graph.subjects(under, top))
        assert len(above) == len(below) == length + reflexive
        assert (above[-1] == EX.c0, below[-1] == top) == (reflexive, reflexive)
        assert (top, under, top) in graph


def test_without_reflexivity_a_statement_or_a_cycle_still_puts_a_term_under_itself():
    graph = chain(False, 3).add((EX.c1, OWL.equivalentClass, EX.twin))
    graph.add((EX.c0, RDFS.subClassOf, EX.c0))
    graph.add((RDFS.subClassOf, RDFS.subPropertyOf, EX.broader))
    for under in RDFS.subClassOf, EX.broader:
        loops = {low for low, high in graph.subject_objects(under) if low == high}
        assert loops - {EX.c0} == {EX.c1, EX.twin}
        assert EX.c1 in graph.objects(EX.c1, under)
        assert EX.c2 not in graph.objects(EX.c2, under)
    assert list(graph.objects(EX.c0, RDFS.subClassOf))[:2] == [EX.c1, EX.c0]
