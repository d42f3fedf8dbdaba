"""Generalized triples (RDF 1.1 Concepts, section 7) load as rdflib's parsers read them."""

import pytest
from rdflib import Dataset

import rdflib_granule as granule
from tests.store.parsed import without_labels

HEAD = "@prefix : <http://example.org/> .\n:s :p :o .\n"


@pytest.mark.parametrize(
    "statement",
    [
        "80 a :T .",
        '-.5 :p 1 . "x"@en :p 2 . true :p 3 . \'é\'^^:T :p 4 . """a\nb""" :p 5 .',
        '"""a\nb""" :p 5 .',
        ':é :p :o . "é" :p :o .',
        ":s _:p :o . _:p :q :o .",
        ':s :p [ "p" 1 ; 2 3 ] .',
        ":s [ :inverse :p ] :o .",
        ':g { "x" :p :o } _:g { :s _:p 1 } { 1 :p 2 }',
    ],
)
@pytest.mark.parametrize("name", ["closure.ttl", "closure.trig", "closure"])
def test_any_term_may_be_a_subject_or_a_predicate(statement, name, saved):
    path = saved(name, HEAD + statement)
    expected = Dataset().parse(path, format="trig")
    loaded = Dataset(granule.load(path, entailment="none").store)
    assert without_labels(list(loaded.quads())) == without_labels(list(expected.quads()))


def test_a_later_mistake_is_the_one_reported(saved):
    with pytest.raises(granule.InputError, match=r"line 5, .*ex:"):
        granule.load(saved("closure.ttl", f"{HEAD}80 a :T .\n\n:s ex:p :o ."))


@pytest.mark.parametrize("statement", ['"x" .', ":s :p :o . 80 .", ':s :p "a" "b" .', "1 { }"])
def test_a_stray_literal_is_still_a_mistake(statement, saved):
    with pytest.raises(granule.InputError, match="line 3"):
        granule.load(saved("stray.ttl", HEAD + statement))
