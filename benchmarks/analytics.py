"""A shop's reports, and queries that are mostly expressions, each timed on its first run.

The reports follow the idea of the Berlin SPARQL Benchmark's business intelligence use case. To
time some of them:

    python -m benchmarks.analytics report VALUES --size 1_000_000 --peers
"""

import random
from collections.abc import Iterator

from benchmarks.applications import PREFIXES
from benchmarks.comparison import Mix, tune
from benchmarks.engines import GranuleColumns, Pyoxigraph
from benchmarks.harness import Measurement, Note, generated_file, within_times
from benchmarks.trials import Limits, Query
from datasets import shop

REPORTS = {
    "most reviewed categories": """
        SELECT ?category ?reviews {
            { SELECT ?category (COUNT(?review) AS ?reviews) {
                ?product a ?category ; :producer [ :country :US ] .
                ?review :about ?product ; :reviewer [ :country :DE ]
            } GROUP BY ?category }
            FILTER (?category != :Product)
        } ORDER BY DESC(?reviews) ?category LIMIT 10""",
    "products that share most features": """
        SELECT ?other ?shared {
            { SELECT ?other (COUNT(?feature) AS ?shared) {
                :product7 :feature ?feature . ?other :feature ?feature FILTER (?other != :product7)
            } GROUP BY ?other }
        } ORDER BY DESC(?shared) ?other LIMIT 10""",
    "growth in reviews": """
        SELECT ?product (xsd:double(?after) / ?before AS ?growth) {
            { SELECT ?product (COUNT(*) AS ?after) {
                ?review :about ?product ; :written ?day
                FILTER (?day >= "2024-07-01"^^xsd:date && ?day < "2024-10-01"^^xsd:date)
            } GROUP BY ?product }
            { SELECT ?product (COUNT(*) AS ?before) {
                ?review :about ?product ; :written ?day
                FILTER (?day >= "2024-04-01"^^xsd:date && ?day < "2024-07-01"^^xsd:date)
            } GROUP BY ?product }
        } ORDER BY DESC(?growth) ?product LIMIT 10""",
    "what a feature adds to the price": """
        SELECT ?feature (?sum / ?count / ((?allSum - ?sum) / (?allCount - ?count)) AS ?ratio) {
            { SELECT (SUM(xsd:double(?price)) AS ?allSum) (COUNT(*) AS ?allCount) {
                ?product a :Section1 . ?offer :product ?product ; :price ?price
            } }
            { SELECT ?feature (SUM(xsd:double(?price)) AS ?sum) (COUNT(*) AS ?count) {
                ?product a :Section1 ; :feature ?feature . ?offer :product ?product ; :price ?price
            } GROUP BY ?feature }
            FILTER (?count < ?allCount)
        }""",
    "each country's favourite products": """
        SELECT ?country ?product ?reviews {
            { SELECT ?country (MAX(?count) AS ?most) {
                { SELECT ?country (COUNT(*) AS ?count) {
                    ?product a :Department1 . ?review :about ?product ; :reviewer/:country ?country
                } GROUP BY ?country ?product }
            } GROUP BY ?country }
            { SELECT ?country ?product (COUNT(*) AS ?reviews) {
                ?product a :Department1 . ?review :about ?product ; :reviewer/:country ?country
            } GROUP BY ?country ?product }
            FILTER (?reviews = ?most)
        }""",
    "harsh reviewers": """
        SELECT ?reviewer (AVG(?score) AS ?mean) {
            { SELECT (AVG(?anyScore) AS ?overall) {
                ?any :about/:producer :producer0 ; :quality ?anyScore
            } }
            ?review :about/:producer :producer0 ; :reviewer ?reviewer ; :quality ?score
        } GROUP BY ?reviewer HAVING (AVG(?score) < xsd:double(MIN(?overall)) * 0.8)""",
    "much offered, but not in one country": """
        SELECT ?product ?offers {
            { SELECT ?product (COUNT(*) AS ?offers) {
                ?product a :Department0 . ?offer :product ?product
            } GROUP BY ?product ORDER BY DESC(?offers) ?product LIMIT 1000 }
            MINUS { ?local :product ?product ; :vendor [ :country :JP ] }
        }""",
    "vendors below the mean price": """
        SELECT ?vendor (SUM(IF(?price < ?mean, 1, 0)) / COUNT(*) AS ?share) {
            { SELECT ?product (AVG(?any) AS ?mean) {
                ?product a :Department2 . [] :product ?product ; :price ?any
            } GROUP BY ?product }
            ?offer :product ?product ; :vendor ?vendor ; :price ?price
        } GROUP BY ?vendor ORDER BY DESC(?share) ?vendor LIMIT 10""",
    "the worth of stock by month": """
        SELECT ?month (SUM(?price * xsd:integer(?stock)) AS ?worth) (AVG(?days) AS ?wait) {
            ?offer :price ?price ; :stock ?stock ; :validFrom ?start ; :deliveryDays ?days
        } GROUP BY (SUBSTR(STR(?start), 1, 7) AS ?month)""",
}
EXPRESSIONS = {
    "a decimal SUM by group": """
        SELECT ?feature (SUM(?price) AS ?total) {
            ?offer :product ?product ; :price ?price . ?product :feature ?feature
        } GROUP BY ?feature""",
    "CONTAINS of LCASE": """
        SELECT ?review { ?review :text ?text FILTER CONTAINS(LCASE(?text), "waterproof tent") }""",
    "a top ten by a computed key": """
        SELECT ?offer { ?offer :price ?price ; :deliveryDays ?days }
        ORDER BY DESC(?price * 1.19 + ?days * 2) ?offer LIMIT 10""",
}


def queries(size: int) -> list[Query]:
    """In a small shop, some of the listed offers and products do not exist."""
    rng, scale = random.Random(0), shop.Scale.of(size)
    offers = rng.sample(range(max(scale.offers, 10_000)), 10_000)
    products = rng.sample(range(max(scale.products, 1000)), 1000)
    orders = " ".join(f"(:offer{number} {rng.randint(1, 9)})" for number in offers)
    listed = ", ".join(f":product{number}" for number in products)
    texts = {f"report on {name}": text for name, text in REPORTS.items()} | EXPRESSIONS
    texts["VALUES of 10,000 rows"] = f"""
        SELECT ?offer ?quantity ?price {{
            VALUES (?offer ?quantity) {{ {orders} }} ?offer :price ?price
        }}"""
    texts["IN of 1,000"] = f"""
        SELECT ?product ?weight {{ ?product :weight ?weight FILTER (?product IN ({listed})) }}"""
    return [Query(name, [PREFIXES + text]) for name, text in texts.items()]


def mix(size: int) -> Mix:
    path = generated_file(shop, size, "nt")
    return Mix(path, queries(size), (GranuleColumns, Pyoxigraph), Limits(budget=0.5, cold=True))


def measure(quick: bool) -> Iterator[Measurement | Note]:
    size = 50_000 if quick else 1_000_000
    data = f"{size:,} triples"
    [pyoxigraph] = mix(size).comparisons()
    yield from pyoxigraph.each(data + ": {}", "first", within_times(1.5))
    yield pyoxigraph.mean(f"{data}: geometric mean", "first")
    yield pyoxigraph.mean(f"{data}: geometric mean, repeated", "later")
    yield from pyoxigraph.notes(f"At {data}")
    pyoxigraph.check()


if __name__ == "__main__":
    tune(mix, __doc__)
