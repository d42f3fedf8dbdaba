"""Write generated triples to a file.

Generators yield terms as text in N-Triples syntax: at millions of triples, making rdflib terms
would take longer than the benchmark that reads them.
"""

import argparse
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
Triple = tuple[str, str, str]

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
XSD = "http://www.w3.org/2001/XMLSchema#"

TYPE = f"<{RDF}type>"
SUBCLASS_OF = f"<{RDFS}subClassOf>"
LABEL = f"<{RDFS}label>"
COMMENT = f"<{RDFS}comment>"


class Vocabulary:
    """Each attribute is the IRI with that local name."""

    def __init__(self, namespace: str) -> None:
        self._namespace = namespace

    def __getattr__(self, name: str) -> str:
        term = self.__dict__[name] = f"<{self._namespace}{name}>"
        return term


def words(text: str) -> list[str]:
    """The items of a list written with commas."""
    return text.split(", ")


def skewed(rng: random.Random, choices: Sequence[T]) -> T:
    """One of `choices`, of which the first hundredth comes up a tenth of the time."""
    return choices[int(len(choices) * rng.random() ** 2)]


def typed(value: object, datatype: str) -> str:
    """A literal of the XML Schema datatype with this local name."""
    return f'"{value}"^^<{XSD}{datatype}>'


def write_triples(path: Path | str, triples: Iterable[Triple], prefixes: Mapping[str, str]) -> None:
    """Write N-Triples or Turtle, as the suffix of `path` says."""
    path = Path(path)
    if path.suffix == ".nt":
        lines = (f"{s} {p} {o} .\n" for s, p, o in triples)
    elif path.suffix == ".ttl":
        lines = _turtle(triples, {"owl": OWL, "rdfs": RDFS, **prefixes})
    else:
        raise ValueError(f"{path}: the name must end in .nt or .ttl")
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(lines)


def command_line(description: str, write: Callable[..., None]) -> None:
    """Call `write(path, size, seed)` with the arguments of this process."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("path", help="a file ending in .nt or .ttl")
    parser.add_argument("size", type=int, help="the number of triples")
    parser.add_argument("--seed", type=int, default=0)
    write(**vars(parser.parse_args()))


def _turtle(triples: Iterable[Triple], prefixes: Mapping[str, str]) -> Iterator[str]:
    @lru_cache(maxsize=4096)
    def short(term: str) -> str:
        for prefix, namespace in prefixes.items():
            if term.startswith(namespace, 1) and term[0] == "<":
                return f"{prefix}:{term[len(namespace) + 1 : -1]}"
        return term

    for prefix, namespace in prefixes.items():
        yield f"@prefix {prefix}: <{namespace}> .\n"
    for subject, about in groupby(triples, itemgetter(0)):
        pairs = " ;\n    ".join(f"{'a' if p == TYPE else short(p)} {short(o)}" for _, p, o in about)
        yield f"\n{short(subject)} {pairs} .\n"
