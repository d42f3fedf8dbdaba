"""The generators behind the query benchmarks."""

from collections import Counter
from statistics import median

import pyoxigraph
import pytest

from datasets import bibliography, shop

GENERATORS = pytest.mark.parametrize("generator", [bibliography, shop])


@GENERATORS
@pytest.mark.parametrize("suffix", ["nt", "ttl"])
def test_the_size_is_the_number_of_distinct_triples(generator, suffix, tmp_path):
    generator.write(path := tmp_path / f"data.{suffix}", 8000)
    assert len(set(pyoxigraph.parse(path=path))) == 8000


@GENERATORS
def test_the_seed_decides_the_data(generator):
    first, again, other = (list(generator.triples(2000, seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("generator", "name"),
    [(bibliography, "createdBy"), (bibliography, "publishedInStream"), (shop, "reviewer")],
)
def test_a_few_objects_are_much_used(generator, name):
    predicate = f"<{generator.NAMESPACE}{name}>"
    uses = Counter(o for _, p, o in generator.triples(50_000) if p == predicate).values()
    assert max(uses) > 8 * median(uses)
