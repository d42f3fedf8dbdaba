"""The array reader of lists, against a walk from cell to cell."""

import random
import re
from pathlib import Path

import numpy as np
from rdflib import OWL, RDFS

import rdflib_granule
from rdflib_granule.ontology.lists import read_lists
from rdflib_granule.ontology.tables import Tables
from tests.ontology.test_reader import A, B, p, parsed

NIL = 1


def columns(pairs):
    return tuple(np.array([pair[side] for pair in pairs], np.uint32) for side in (0, 1))


def test_lists_agree_with_a_walk():
    rng = random.Random(0)
    for _ in range(300):
        cells = range(2, rng.randrange(3, 40))
        first = {c: rng.randrange(1, 9) for c in cells if rng.random() < 0.97}
        rest = {c: c - 1 if rng.random() < 0.9 else rng.randrange(1, 41) for c in cells}
        forked = rng.choice(cells)
        firsts = [(forked, 9)] * (forked in first) + list(first.items())
        heads = np.array(rng.sample(range(1, 41), 5), np.uint32)
        lists = read_lists(heads, columns(firsts), columns(list(rest.items())), NIL)
        for row, cell in enumerate(heads.tolist()):
            walked = []
            while cell in first and cell not in walked:
                walked.append(cell)
                cell = rest[cell]
            span = slice(*lists.starts[row : row + 2])
            assert lists.is_whole[row] == (cell == NIL)
            assert lists.cells[span].tolist() == (walked if cell == NIL else [])
            if cell == NIL:
                assert lists.is_forked[row] == (forked in walked)
                assert forked in walked or lists.members[span].tolist() == [*map(first.get, walked)]


def test_expressions_as_tables():
    tables = Tables.of(
        parsed(":A rdfs:subClassOf :B, [ owl:onProperty :p ; owl:someValuesFrom :B ]")
    )
    decoded = tables.terms.decode_all
    assert [decoded(each) for each in tables.named_pairs(RDFS.subClassOf)] == [[A], [B]]
    assert [decoded(each) for each in tables.restrictions(OWL.someValuesFrom)[1:]] == [[p], [B]]
    assert not len(tables.members(OWL.unionOf)[0])


def test_restrictions_are_decoded_in_one_package():
    root = Path(rdflib_granule.__file__).parent
    sources = [path for kind in ("py", "pyx", "lark") for path in root.rglob(f"*.{kind}")]
    readers = [path for path in sources if re.search(rb"\bon(Property|Class)\b", path.read_bytes())]
    assert {path.relative_to(root).parts[0] for path in readers} == {"ontology"}
