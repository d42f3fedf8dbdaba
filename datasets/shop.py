"""Products, offers and reviews, after the idea of Bizer and Schultz's Berlin SPARQL Benchmark.

There is no schema, and a product is stated to be in each category above its own, so that the
answers are the same with and without inference. A million triples hold about 6,000 products,
60,000 offers and 30,000 reviews.

    python -m datasets.shop shop.nt 1_000_000
"""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple

from datasets.writing import (
    COMMENT,
    LABEL,
    TYPE,
    Triple,
    Vocabulary,
    command_line,
    skewed,
    typed,
    words,
    write_triples,
)

NAMESPACE = "http://example.org/shop/"
_SHOP = Vocabulary(NAMESPACE)

# Each department has sections, each section has shelves, and each has this many of them.
BRANCHING = 5
FEATURES_PER_DEPARTMENT = 40
COUNTRIES = words("US, DE, GB, JP, FR, CN, ES, BR, KR, AT")
LANGUAGES = words("en, en-GB, de, ja, fr, zh, es, en-US")
WORDS = words(
    "steel, compact, wireless, oak, portable, quiet, lamp, kettle, chair, router, camera, drill, "
    "sturdy, bright, Nordic, café, jalapeño, Größe, foldable, linen, speaker, tent, blender, red, "
    "classic, deluxe, Waterproof, ceramic, bamboo, scanner, helmet, crème, modular, solar, 緑茶"
)


class Scale(NamedTuple):
    """How many of each thing the data holds. It has somewhat more of the last three."""

    producers: int
    vendors: int
    people: int
    products: int
    offers: int
    reviews: int

    @classmethod
    def of(cls, size: int) -> "Scale":
        products = max(size // 220, 1)
        return cls(
            products // 40 + 5, products // 50 + 20, products // 2 + 9, products, 9 * products,
            4 * products,
        )  # fmt: skip


def iri(kind: str, number: int) -> str:
    return f"<{NAMESPACE}{kind}{number}>"


def day(number: int) -> str:
    """A date, of which the data uses the first 365."""
    return typed(date(2024, 1, 1) + timedelta(number), "date")


def triples(size: int, seed: int = 0) -> Iterator[Triple]:
    """Exactly `size` distinct triples."""
    shop = _Shop(Scale.of(size), random.Random(seed))
    return islice(chain(shop.features(), shop.parties(), shop.products()), size)


def write(path: Path | str, size: int, seed: int = 0) -> None:
    """Write `triples` as N-Triples (.nt) or Turtle (.ttl)."""
    write_triples(path, triples(size, seed), {"shop": NAMESPACE})


class _Shop:
    def __init__(self, scale: Scale, rng: random.Random) -> None:
        self.scale, self.rng = scale, rng
        self.offers, self.reviews = count(), count()

    def features(self) -> Iterator[Triple]:
        for number in range(BRANCHING * FEATURES_PER_DEPARTMENT):
            yield iri("feature", number), TYPE, _SHOP.Feature
            yield iri("feature", number), LABEL, self._text(2)

    def parties(self) -> Iterator[Triple]:
        for kind, how_many in zip(("Producer", "Vendor", "Person"), self.scale, strict=False):
            for number in range(how_many):
                party = iri(kind.lower(), number)
                yield party, TYPE, getattr(_SHOP, kind)
                yield party, LABEL, f'"{kind} {number}"'
                yield party, _SHOP.country, getattr(_SHOP, skewed(self.rng, COUNTRIES))
                yield party, _SHOP.homepage, f"<http://{kind.lower()}{number}.example.org/>"

    def products(self) -> Iterator[Triple]:
        for number in count():
            product = iri("product", number)
            yield from self._product(product)
            price = self.rng.lognormvariate(4, 1)
            for _ in range(1 + int(self.rng.expovariate(1 / 9.5))):
                yield from self._offer(iri("offer", next(self.offers)), product, price)
            for _ in range(int(self.rng.expovariate(1 / 5.5))):
                yield from self._review(iri("review", next(self.reviews)), product)

    def _product(self, product: str) -> Iterator[Triple]:
        rng = self.rng
        shelf = skewed(rng, range(BRANCHING**3))
        department = shelf // BRANCHING**2
        yield product, TYPE, _SHOP.Product
        yield product, TYPE, iri("Department", department)
        yield product, TYPE, iri("Section", shelf // BRANCHING)
        yield product, TYPE, iri("Shelf", shelf)
        yield product, LABEL, self._text(3)
        yield product, COMMENT, self._text(rng.randint(10, 40))
        yield product, _SHOP.producer, self._some("producer", self.scale.producers)
        yield product, _SHOP.released, day(rng.randrange(365))
        for feature in sorted({skewed(rng, range(FEATURES_PER_DEPARTMENT)) for _ in range(16)}):
            number = department * FEATURES_PER_DEPARTMENT + feature
            yield product, _SHOP.feature, iri("feature", number)
        for measure in (_SHOP.weight, _SHOP.width, _SHOP.height):
            yield product, measure, typed(rng.randint(1, 2000), "integer")
        if rng.random() < 0.5:
            yield product, _SHOP.power, typed(rng.randint(1, 2000), "integer")
        for detail in (_SHOP.material, _SHOP.care):
            if rng.random() < 0.6:
                yield product, detail, self._text(4)

    def _offer(self, offer: str, product: str, price: float) -> Iterator[Triple]:
        rng, start = self.rng, self.rng.randrange(275)
        yield offer, TYPE, _SHOP.Offer
        yield offer, _SHOP.product, product
        yield offer, _SHOP.vendor, self._some("vendor", self.scale.vendors)
        yield offer, _SHOP.price, typed(f"{1 + price * rng.uniform(0.7, 1.4):.2f}", "decimal")
        yield offer, _SHOP.validFrom, day(start)
        yield offer, _SHOP.validTo, day(start + rng.randint(10, 90))
        yield offer, _SHOP.deliveryDays, typed(1 + skewed(rng, range(14)), "integer")
        # A number kept as text, as imported data often has it.
        yield offer, _SHOP.stock, f'"{rng.randrange(500)}"'
        yield offer, _SHOP.page, f"{offer[:-1]}.html>"

    def _review(self, review: str, product: str) -> Iterator[Triple]:
        rng = self.rng
        yield review, TYPE, _SHOP.Review
        yield review, _SHOP.about, product
        yield review, _SHOP.reviewer, self._some("person", self.scale.people)
        yield review, _SHOP.written, day(rng.randrange(365))
        yield review, _SHOP.title, self._text(5)
        yield review, _SHOP.text, f"{self._text(rng.randint(15, 60))}@{skewed(rng, LANGUAGES)}"
        for rating in (_SHOP.quality, _SHOP.value, _SHOP.service):
            if rng.random() < 0.7:
                yield review, rating, typed(10 - skewed(rng, range(10)), "integer")

    def _some(self, kind: str, how_many: int) -> str:
        return iri(kind, skewed(self.rng, range(how_many)))

    def _text(self, length: int) -> str:
        return f'"{" ".join(self.rng.choices(WORDS, k=length))}"'


if __name__ == "__main__":
    command_line("Write a shop's data.", write)
