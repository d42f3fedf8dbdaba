"""Graphs as DataFrames of three columns of text, each cell a term as N-Triples spells it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from rdflib.graph import ConjunctiveGraph, Graph

from rdflib_granule.errors import InputError, InvalidArgument
from rdflib_granule.scaling.ntriples import respelled
from rdflib_granule.scaling.sessions import functions, plain_errors
from rdflib_granule.store.loading import load
from rdflib_granule.store.streaming import ntriples

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

COLUMNS: Final = ("subject", "predicate", "object")


_URL: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:/")
_NTRIPLES: Final = (".nt", ".nt.gz", ".nt.bz2")
_LINES_A_BLOCK: Final = 4096


def read(spark: SparkSession, *sources: str | os.PathLike[str] | Graph) -> DataFrame:
    """Give the triples of all sources, each once, cached on the executors.

    They read N-Triples and Parquet: files, folders of them, or URLs. An rdflib graph, and whatever
    else `granule.load` takes, goes through the driver's memory.
    """
    if not sources:
        raise InvalidArgument("give at least one source")
    with plain_errors():
        unique = {_identity(source): source for source in sources}.values()
        parts = [_triples_of(_blocks(spark, source)) for source in unique]
        triples = reduce(lambda a, b: a.union(b), parts).distinct().persist()
        triples.count()  # Bad input is reported now.
        return triples


def write(triples: DataFrame, folder: str | os.PathLike[str]) -> None:
    """Have the executors write a new folder: Parquet if it is named `.parquet`, else N-Triples."""
    name = os.fspath(folder)
    with plain_errors():
        if _is_parquet(name):
            triples.select(*COLUMNS).write.parquet(name)
        else:
            triples.select(_line()).write.text(name)


def streamed(triples: DataFrame) -> Iterator[bytes]:
    """Give blocks of N-Triples. The driver holds one partition of them at a time."""
    f = functions()
    block = f.shiftright(f.monotonically_increasing_id(), _LINES_A_BLOCK.bit_length() - 1)
    with plain_errors():
        lines = triples.select(_line().alias("line"), block.alias("block"))
        blocks = lines.groupBy("block").agg(f.concat_ws("\n", f.collect_list("line")))
        for _, text in blocks.toLocalIterator():
            yield f"{text}\n".encode()


def from_text(spark: SparkSession, blocks: Iterable[str]) -> DataFrame:
    """Send lines from the driver, which are spelled as the executors would spell them."""
    return _triples_of(_sent(spark, blocks))


def _line() -> Any:
    f = functions()
    return f.concat_ws(" ", *COLUMNS, f.lit("."))


def _identity(source: str | os.PathLike[str] | Graph) -> object:
    if isinstance(source, Graph):
        return id(source)
    return os.fspath(source) if _URL.match(os.fspath(source)) else Path(source).resolve()


def _is_parquet(name: str) -> bool:
    return name.rstrip("/").endswith(".parquet")


def _blocks(spark: SparkSession, source: str | os.PathLike[str] | Graph) -> DataFrame:
    if isinstance(source, Graph):
        if isinstance(source, ConjunctiveGraph):
            raise InputError("Spark takes triples, and this input has named graphs")
        return _sent(spark, map(bytes.decode, ntriples(source)))
    name = os.fspath(source)
    if _URL.match(name):
        return _scanned(spark, name, _is_parquet(name))
    path = Path(name)
    files = [path] if not path.is_dir() else list(path.glob("[!._]*"))
    if files and all(file.is_file() and file.name[0] not in "._" for file in files):
        # Spark would take the brackets and stars in a name for a pattern.
        exact = re.sub(r"[][*?{}]", r"\\\g<0>", path.resolve().as_posix())
        if all(_is_parquet(file.name) for file in files):
            return _scanned(spark, f"file://{exact}", True)
        if all(file.name.endswith(_NTRIPLES) or file.match("part-*.txt") for file in files):
            return _scanned(spark, f"file://{exact}", False)
    return _blocks(spark, load(source, entailment="none"))


def _sent(spark: SparkSession, blocks: Iterable[str]) -> DataFrame:
    return spark.createDataFrame([(block,) for block in blocks], "block string")


def _scanned(spark: SparkSession, url: str, is_parquet: bool) -> DataFrame:
    f = functions()
    table = spark.read.parquet(url) if is_parquet else spark.read.text(url)
    if is_parquet and not set(COLUMNS) <= set(table.columns):
        raise InputError(f"cannot read {url}: it needs the columns {', '.join(COLUMNS)}")
    if is_parquet and "graph" in table.columns:
        raise InputError(f"cannot read {url}: Spark takes triples, and it has a column of graphs")
    if not table.inputFiles():
        raise InputError(f"cannot read {url}: Spark finds no data there")
    # As bytes, since text that is not UTF-8 would be mended silently.
    line = (_line() if is_parquet else f.col("value")).cast("binary")
    lines = table.select(f.input_file_name(), line)
    return spark.createDataFrame(lines.rdd.mapPartitions(respelled), "block string")


def _triples_of(blocks: DataFrame) -> DataFrame:
    f = functions()
    lines = blocks.select(f.explode(f.split("block", r" \.\n")).alias("line")).where("line != ''")
    terms = lines.select(f.split("line", " ", 3).alias("terms"))
    subject, predicate, obj = (f.col("terms")[at] for at in range(3))
    # Language tags that differ in case are the same tag.
    tag = f.substring_index(obj, '"', -1)
    lowered = f.concat(f.left(obj, f.length(obj) - f.length(tag)), f.lower(tag))
    cells = subject, predicate, f.when(tag.startswith("@"), lowered).otherwise(obj)
    return terms.select(*(cell.alias(name) for cell, name in zip(cells, COLUMNS, strict=True)))
