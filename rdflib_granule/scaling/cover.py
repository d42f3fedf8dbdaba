"""The cover graph as a join, cut into tiles so that no task gets all of a large predicate.

This is Algorithm 4 of El Hassad, Goasdoué and Jaudoin, "Learning commonalities in RDF" (2017).
A predicate's triples are hashed into blocks on either side, and each pair of blocks is one key.
"""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, Any, Final

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.generalization.cover import check_block_size, check_size
from rdflib_granule.scaling.sessions import functions, plain_errors

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

BLOCK_SIZE: Final = 1_000
_MOST_TASKS: Final = 100_000
_TILE: Final = ["predicate", "left_block", "right_block"]


def cover_size(*graphs: DataFrame) -> int:
    """Count the triples that `cover_graph` would give for these graphs, without making them."""
    f = functions()
    # A long would overflow where the count matters most.
    counts = [f.col(f"count{at}").cast("decimal(19,0)") for at in range(len(graphs))]
    with plain_errors():
        sizes = _counts(graphs).select(f.sum(reduce(lambda a, b: a * b, counts)))
        return int(sizes.first()[0] or 0)


def cover_graph(
    *graphs: DataFrame, block_size: int = BLOCK_SIZE, max_size: int | None = None
) -> DataFrame:
    """Give the cover graph of two or more graphs, none of which may hold a triple twice.

    A task pairs about `block_size` triples of one graph with as many of the other. Raises
    `LimitExceeded` if the result would be over `max_size` triples.
    """
    check_block_size(block_size)
    total = cover_size(*graphs)
    check_size(total, max_size)
    with plain_errors():
        cores = graphs[0].sparkSession.sparkContext.defaultParallelism
        tasks = min(max(cores, total // block_size**2), _MOST_TASKS)
        cover, f = graphs[0], functions()
        for at in range(1, len(graphs)):
            # Counts come from the inputs, so that no intermediate cover is computed twice.
            so_far = reduce(lambda a, b: a * b, (f.col(f"count{each}") for each in range(at)))
            blocks = _counts(graphs).select(
                "predicate",
                f.ceil(so_far / block_size).alias("left_blocks"),
                f.ceil(f.col(f"count{at}") / block_size).alias("right_blocks"),
            )
            pairs = _tiled_pairs(cover, graphs[at], blocks, tasks)
            cover = pairs.select(_general("subject"), "predicate", _general("object"))
        return cover


def _tiled_pairs(left: DataFrame, right: DataFrame, blocks: DataFrame, tasks: int) -> DataFrame:
    """Pair the triples of equal predicate, given how many blocks each has on either side."""
    f = functions()

    def tiled(graph: DataFrame, side: str, other: str) -> DataFrame:
        copies = graph.join(f.broadcast(blocks), "predicate").select(
            "predicate",
            f.pmod(f.xxhash64("subject", "object"), f"{side}_blocks").alias(f"{side}_block"),
            f.explode(f.sequence(f.lit(0), f.col(f"{other}_blocks") - 1)).alias(f"{other}_block"),
            *(f.col(name).alias(f"{side}_{name}") for name in ("subject", "object")),
        )
        # Left to itself, Spark sizes tasks by their input, and the output is its square.
        return copies.repartition(tasks, *_TILE)

    return tiled(left, "left", "right").join(tiled(right, "right", "left").hint("merge"), _TILE)


def _counts(graphs: tuple[DataFrame, ...]) -> DataFrame:
    if len(graphs) < 2:
        raise InvalidArgument("a cover graph needs two or more graphs")
    counts = (
        graph.groupBy("predicate").count().withColumnRenamed("count", f"count{at}")
        for at, graph in enumerate(graphs)
    )
    return reduce(lambda a, b: a.join(b, "predicate"), counts)


def _general(column: str) -> Any:
    """Keep a constant that both sides have, and else name the pair as `pair_label` does."""
    f = functions()
    left, right = f.col(f"left_{column}"), f.col(f"right_{column}")
    pair = f.concat(f.lit("_:b"), f.hex(left), f.lit("_"), f.hex(right))
    return f.when((left == right) & ~left.startswith("_"), left).otherwise(pair).alias(column)
