"""The short queries of a shop's pages, through `Graph.query`, with no text asked twice.

The mix follows the idea of the Berlin SPARQL Benchmark's explore use case. To time some shapes:

    python -m benchmarks.applications search lookup --size 1_000_000 --peers
"""

import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from string import Template
from typing import Any

from benchmarks.comparison import Mix, tune
from benchmarks.engines import GranuleRows, Oxrdflib, parsed
from benchmarks.harness import (
    Measurement,
    Note,
    Timing,
    check_answers,
    generated_file,
    in_fresh_process,
    within_times,
)
from benchmarks.trials import Query, summary
from datasets import shop
from datasets.writing import RDFS, XSD

PREFIXES = f"PREFIX : <{shop.NAMESPACE}>\nPREFIX rdfs: <{RDFS}>\nPREFIX xsd: <{XSD}>\n"
TEXTS_PER_SHAPE = 101

SHAPES = {
    "lookup of a value": "SELECT ?label { $product rdfs:label ?label }",
    "lookup of subjects": "SELECT ?offer { ?offer :product $product }",
    "lookup of all properties": "SELECT ?property ?value { $offer ?property ?value }",
    "lookup by two patterns": "SELECT ?price { ?offer :product $product ; :price ?price }",
    "search by features": """
        SELECT DISTINCT ?product ?label {
            ?product a $section ; rdfs:label ?label ; :feature $feature, $second ; :weight ?weight
            FILTER (?weight > $number)
        } ORDER BY ?label ?product LIMIT 10""",
    "search without a feature": """
        SELECT ?product ?label {
            ?product a $section ; rdfs:label ?label ; :feature $feature ; :width ?width
            FILTER (?width < $number + 500)
            OPTIONAL { ?product :feature $second ; :height ?unwanted }
            FILTER (!BOUND(?unwanted))
        } ORDER BY ?label ?product LIMIT 10""",
    "search for either feature": """
        SELECT DISTINCT ?product ?label {
            { ?product a $section ; rdfs:label ?label ; :feature $feature ; :weight ?weight
              FILTER (?weight > $number) }
            UNION
            { ?product a $section ; rdfs:label ?label ; :feature $second ; :height ?height
              FILTER (?height > $number) }
        } ORDER BY ?label ?product OFFSET 5 LIMIT 10""",
    "search by a word": """
        SELECT ?product ?label {
            ?product a $section ; rdfs:label ?label FILTER REGEX(?label, "^$word| $word", "i")
        }""",
    "product page": """
        SELECT ?label ?comment ?maker ?feature ?weight ?width ?power ?material ?care {
            $product rdfs:label ?label ; rdfs:comment ?comment ; :producer [ rdfs:label ?maker ] ;
                :feature [ rdfs:label ?feature ] ; :weight ?weight ; :width ?width
            OPTIONAL { $product :power ?power }
            OPTIONAL { $product :material ?material }
            OPTIONAL { $product :care ?care }
        }""",
    "similar products": """
        SELECT DISTINCT ?other ?label {
            $product :feature ?feature ; :weight ?weight ; :width ?width .
            ?other :feature ?feature ; :weight ?itsWeight ; :width ?itsWidth ; rdfs:label ?label
            FILTER (?other != $product)
            FILTER (?itsWeight > ?weight - 120 && ?itsWeight < ?weight + 120)
            FILTER (?itsWidth > ?width - 170 && ?itsWidth < ?width + 170)
        } ORDER BY ?label ?other LIMIT 5""",
    "offers and reviews": """
        SELECT ?label ?offer ?price ?seller ?review ?author ?quality ?value {
            $product rdfs:label ?label
            OPTIONAL {
                ?offer :product $product ; :price ?price ; :validTo ?end ; :vendor ?vendor .
                ?vendor rdfs:label ?seller ; :country $country FILTER (?end > $day)
            }
            OPTIONAL {
                ?review :about $product ; :reviewer [ rdfs:label ?author ]
                OPTIONAL { ?review :quality ?quality }
                OPTIONAL { ?review :value ?value }
            }
        }""",
    "latest reviews in English": """
        SELECT ?title ?text ?written ?author ?quality ?service {
            ?review :about $product ; :title ?title ; :text ?text ; :written ?written ;
                :reviewer [ rdfs:label ?author ]
            FILTER langMatches(LANG(?text), "en")
            OPTIONAL { ?review :quality ?quality }
            OPTIONAL { ?review :service ?service }
        } ORDER BY DESC(?written) ?review LIMIT 20""",
    "cheapest quick offers": """
        SELECT ?offer ?price {
            ?offer :product $product ; :price ?price ; :deliveryDays ?days ; :validTo ?end ;
                :vendor ?vendor
            FILTER (?days <= 5 && ?end > $day)
            FILTER NOT EXISTS { ?vendor :country $country }
        } ORDER BY ?price ?offer LIMIT 10""",
    "links in both directions": """
        SELECT ?property ?value ?source {
            { $product ?property ?value } UNION { ?source ?property $product }
        }""",
    "ASK for a quick offer": """
        ASK { ?offer :product $product ; :deliveryDays ?days FILTER (?days < 2) }""",
    "DESCRIBE a reviewer": "DESCRIBE ?person { $review :reviewer ?person }",
    "CONSTRUCT an offer": """
        CONSTRUCT {
            $offer :item ?label ; :seller ?seller ; :site ?site ; :cost ?price ; :until ?end
        } {
            $offer :product [ rdfs:label ?label ] ; :price ?price ; :validTo ?end ;
                :vendor [ rdfs:label ?seller ; :homepage ?site ]
        }""",
}
PREPARED = ("lookup of a value", "lookup by two patterns", "latest reviews in English")


def queries(size: int, texts_per_shape: int = TEXTS_PER_SHAPE) -> list[Query]:
    rng, scale, found = random.Random(0), shop.Scale.of(size), []
    for name, shape in SHAPES.items():
        # A small shop has too few products for so many different texts.
        texts = dict.fromkeys(
            Template(PREFIXES + shape).substitute(_constants(rng, scale))
            for _ in range(3 * texts_per_shape)
        )
        found.append(Query(name, list(texts)[:texts_per_shape]))
    return found


def mix(size: int) -> Mix:
    return Mix(generated_file(shop, size, "nt"), queries(size), (GranuleRows, Oxrdflib))


def measure(quick: bool) -> Iterator[Measurement | Note]:
    size = 50_000 if quick else 1_000_000
    data, short = f"{size:,} triples", mix(size)
    [oxrdflib] = short.comparisons()
    yield oxrdflib.mean(f"{data}, a new text: geometric mean", "later", within_times(1))
    yield from oxrdflib.each("a new text: {}", "later", within_times(2))
    yield oxrdflib.mean("the first text of a shape: geometric mean", "first")
    yield oxrdflib.worst("the first text of a shape: the worst", "first")
    yield from oxrdflib.notes(f"At {data}")
    yield from _prepared(short.path, shop.Scale.of(size))
    oxrdflib.check()


def _constants(rng: random.Random, scale: shop.Scale) -> dict[str, object]:
    section = rng.randrange(shop.BRANCHING**2)
    first_feature = section // shop.BRANCHING * shop.FEATURES_PER_DEPARTMENT
    feature, second = rng.sample(range(shop.FEATURES_PER_DEPARTMENT), 2)
    return {
        "product": shop.iri("product", rng.randrange(scale.products)),
        "offer": shop.iri("offer", rng.randrange(scale.offers)),
        "review": shop.iri("review", rng.randrange(scale.reviews)),
        "section": shop.iri("Section", section),
        "feature": shop.iri("feature", first_feature + feature),
        "second": shop.iri("feature", first_feature + second),
        "country": f":{rng.choice(shop.COUNTRIES[:3])}",
        "day": shop.day(rng.randrange(200)),
        "number": rng.randrange(1000),
        "word": rng.choice(shop.WORDS),
    }


def _prepared(path: Path, scale: shop.Scale) -> Iterator[Measurement]:
    products = random.Random(0).sample(range(scale.products), 200)
    ours, theirs = (
        in_fresh_process(_time_prepared, load, path, products)
        for load in (_granule_graph, partial(parsed, store="Memory"))
    )
    for name, our, their in zip(PREPARED, ours, theirs, strict=True):
        work = f"prepared, with initBindings: {name}"
        check_answers(work, granule=our.answer, Memory=their.answer)
        yield Measurement(work, our.seconds, "s", "Memory", their.seconds, within_times(1))


def _granule_graph(path: Path) -> Any:
    return GranuleRows(path).graph


def _time_prepared(load: Callable[[Path], Any], path: Path, products: list[int]) -> list[Timing]:
    """For each of `PREPARED`, the mean time for a product after the first."""
    from rdflib import URIRef
    from rdflib.plugins.sparql import prepareQuery

    graph, timings = load(path), []
    first, *others = ({"product": URIRef(shop.iri("product", n)[1:-1])} for n in products)
    for name in PREPARED:
        query = prepareQuery(PREFIXES + SHAPES[name].replace("$product", "?product"))
        columns = graph.query(query, initBindings=first).vars
        start = time.perf_counter()
        rows = [row for bindings in others for row in graph.query(query, initBindings=bindings)]
        seconds = time.perf_counter() - start
        timings.append(Timing(seconds / len(others), summary((columns, rows))))
    return timings


if __name__ == "__main__":
    tune(mix, __doc__)
