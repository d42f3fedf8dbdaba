"""The benchmarks' queries have work to do on the generated data, and we answer as a peer does."""

import pytest
from pyoxigraph import QueryBoolean, QuerySolutions

from benchmarks import analytics, applications, sparqloscope
from benchmarks.engines import TRIPLE, GranuleColumns, GranuleRows, Pyoxigraph
from benchmarks.trials import summary
from datasets import bibliography, shop

SIZE = 20_000
# No resource has all the predicates of the first two, and the others are type errors on each row.
WITHOUT_AN_ANSWER = {
    "joins/join-xlarge-star-on-small-predicates",
    "joins/join-xlarge-chain-on-small-predicates",
    "numbers/numeric-greater",
    "dates/date-month",
    "dates/date-day",
}

pytestmark = pytest.mark.xdist_group("mixes")


@pytest.fixture(scope="module")
def shop_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / "shop.nt"
    shop.write(path, SIZE)
    return path


def expected(peer, text, compared=None):
    result = peer.store.query(text)
    if isinstance(result, QueryBoolean):
        return summary((["answer"], [[bool(result)]]))
    if isinstance(result, QuerySolutions):
        return summary(peer.table((result.variables, result)), compared)
    return summary((TRIPLE, ([term.value for term in triple] for triple in result)))


def agreed_answers(ours, peer, query):
    answers = [expected(peer, text, query.compared) for text in query.texts]
    found = [summary(ours.table(ours.answer(text)), query.compared) for text in query.texts]
    assert found == answers, query.name
    return answers


def test_short_queries(shop_file):
    ours, peer = GranuleRows(shop_file), Pyoxigraph(shop_file)
    for query in applications.queries(SIZE, texts_per_shape=20):
        assert len(set(query.texts)) == 20
        assert any(answer.rows for answer in agreed_answers(ours, peer, query)), query.name


def test_reports(shop_file):
    ours, peer = GranuleColumns(shop_file), Pyoxigraph(shop_file)
    for query in analytics.queries(SIZE):
        assert agreed_answers(ours, peer, query)[0].rows, query.name


def test_sparqloscope(shared_data, tmp_path):
    bibliography.write(path := tmp_path / "bibliography.nt", SIZE)
    ours, peer = GranuleColumns(path), Pyoxigraph(path)
    queries = sparqloscope.queries(shared_data / "queries" / sparqloscope.QUERIES.name)
    answers = {query.name: agreed_answers(ours, peer, query)[0] for query in queries}
    assert len(answers) == 105
    idle = {name for name, it in answers.items() if not it.rows or it.least in (("0",), (None,))}
    assert idle == WITHOUT_AN_ANSWER
