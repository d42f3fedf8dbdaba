"""RDFS saturation on Spark. Each rule joins one triple with the small, broadcast schema."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any, Final

from rdflib.namespace import RDF

from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.generalization.saturation import extensional_rdfs
from rdflib_granule.scaling.driver_schema import (
    MOST_TRIPLES,
    Consequences,
    DriverSchema,
    Triple,
    check_size,
)
from rdflib_granule.scaling.frames import COLUMNS, from_text
from rdflib_granule.scaling.sessions import functions, plain_errors

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_TYPE: Final = f"<{RDF.type}>"
_LINES_A_BLOCK: Final = 1 << 14


def entailed(triples: DataFrame) -> DataFrame:
    """Give the stated triples and all that the "rdfs" regime adds, as `granule.entailed` does.

    Raises `LimitExceeded` if the hierarchies are too large to broadcast, and `ClusterError` if
    Spark fails.
    """
    return _entailed(triples, DriverSchema(rdfs_reasoner))


def inferred(triples: DataFrame) -> DataFrame:
    """Give the triples of `entailed` that were not stated."""
    return entailed(triples).join(triples, list(COLUMNS), "left_anti")


def saturated(triples: DataFrame) -> DataFrame:
    """Give the graph that an lgg under RDFS compares: ext1 to ext4 apply, reflexivity does not."""
    schema = DriverSchema(extensional_rdfs)
    closed = _entailed(triples, schema)
    loops = _sent(triples, schema.closure(only_tautologies=True))
    unstated = loops.join(triples, list(COLUMNS), "left_anti")
    return closed.join(functions().broadcast(unstated), list(COLUMNS), "left_anti").persist()


def _entailed(triples: DataFrame, schema: DriverSchema) -> DataFrame:
    closed = stated = triples.select(*COLUMNS)
    with plain_errors():
        # Conclusions can be axioms too, as with a subproperty of rdfs:subClassOf.
        while schema.learn(_axioms(closed, schema)):
            closed = _closed(stated, schema.consequences())
        return closed.union(_sent(triples, schema.closure())).distinct()


def _axioms(triples: DataFrame, schema: DriverSchema) -> list[Triple]:
    predicate, obj = triples["predicate"], triples["object"]
    declares = (predicate == _TYPE) & obj.isin(schema.declarations)
    axioms = triples.where(predicate.isin(schema.predicates) | declares).distinct()
    rows: list[Triple] = axioms.limit(MOST_TRIPLES + 1).collect()
    check_size(len(rows))
    return rows


def _sent(beside: DataFrame, triples: Iterable[Triple]) -> DataFrame:
    lines = (f"{subject} {predicate} {obj} .\n" for subject, predicate, obj in triples)
    blocks = iter(lambda: "".join(islice(lines, _LINES_A_BLOCK)), "")
    return from_text(beside.sparkSession, blocks)


def _closed(triples: DataFrame, tables: Consequences) -> DataFrame:
    """Apply the tables until nothing is new. A triple may come more than once."""
    spark, f = triples.sparkSession, functions()
    by_predicate = [
        (key, tables.properties.get(key, [key]), *(table.get(key, []) for table in tables[1:3]))
        for key in {*tables.properties, *tables.subject_types, *tables.object_types}
    ]
    lists = ", ".join(f"{name} array<string>" for name in Consequences._fields[:3])
    properties = f.broadcast(spark.createDataFrame(by_predicate, f"predicate string, {lists}"))
    classes = f.broadcast(
        spark.createDataFrame(list(tables.classes.items()), "object string, classes array<string>")
    )
    closed = _step(triples, properties, classes)
    if not any(set(table.get(_TYPE, ())) - {_TYPE} for table in tables[:3]):
        return closed
    # An axiom about rdf:type itself makes each new type a premise. This takes a few rounds at most.
    count = None
    while True:
        closed = closed.distinct().localCheckpoint()
        if count == (count := closed.count()):
            return closed
        closed = _step(closed, properties, classes)


def _step(triples: DataFrame, properties: DataFrame, classes: DataFrame) -> DataFrame:
    """Rules 7, 9, 2 and 3, in one pass with no shuffle."""
    f = functions()
    subject, predicate, obj = map(f.col, COLUMNS)

    def triple(*cells: Any) -> Any:
        return f.struct(*(cell.alias(name) for cell, name in zip(cells, COLUMNS, strict=True)))

    def typed(node: Any, kinds: str, condition: Any) -> Any:
        known = f.coalesce(f.when(condition, f.col(kinds)), f.array().cast("array<string>"))
        return f.transform(known, lambda kind: triple(node, f.lit(_TYPE), kind))

    above = f.coalesce("properties", f.array(predicate))
    conclusions = f.concat(
        f.transform(above, lambda each: triple(subject, each, obj)),
        typed(subject, "classes", f.array_contains(above, _TYPE)),
        typed(subject, "subject_types", f.lit(True)),
        typed(obj, "object_types", ~obj.startswith('"')),
    )
    looked_up = triples.join(properties, "predicate", "left").join(classes, "object", "left")
    return looked_up.select(f.inline(conclusions))
