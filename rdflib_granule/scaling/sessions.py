"""Starts and stops Spark, and turns its failures into errors of one line."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Final

from rdflib_granule.errors import ClusterError, InputError, InvalidArgument, MissingExtra
from rdflib_granule.extras import require

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_ON_ONE_MACHINE: Final = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
}
_OUR_ERROR: Final = re.compile(r"^rdflib_granule\.errors\.InputError: (.*)", re.MULTILINE)
_CAUSE: Final = re.compile(r"^(?:: |Caused by: )?([\w.]+(?:Error|Exception): .*)", re.MULTILINE)


def functions() -> Any:
    """Give `pyspark.sql.functions`, which is imported only now."""
    return require("pyspark.sql.functions", "spark")


def require_spark() -> None:
    require("pyspark.sql", "spark")
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=f"{home}{os.sep}bin" if home else None):
        raise MissingExtra("the spark extra needs Java 17 or later, on PATH or in JAVA_HOME")


@contextmanager
def session(master: str | None = None) -> Iterator[SparkSession]:
    """Run Spark on a master, by default `local[*]`. A running session is used, and left running."""
    require_spark()
    sessions = require("pyspark.sql", "spark").SparkSession
    with plain_errors():
        if (running := sessions.getActiveSession()) is not None:
            if master not in (None, running.sparkContext.master):
                raise InvalidArgument(f"Spark already runs on {running.sparkContext.master}")
            yield running
            return
        started = _builder(sessions, master or "local[*]").getOrCreate()
        try:
            yield started
        finally:
            started.stop()


def _builder(sessions: Any, master: str) -> Any:
    options = {
        "spark.log.level": "OFF",
        "spark.ui.showConsoleProgress": str(sys.stderr.isatty()),
        # Otherwise a cached graph has 200 partitions, however small it is.
        "spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": "true",
        # Probing for Arrow imports pandas, which nothing here needs.
        "spark.sql.execution.arrow.pyspark.enabled": "false",
    }
    if master.startswith("local"):
        options |= _ON_ONE_MACHINE
        # The `python3` on PATH need not be the one that has this package.
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    return sessions.builder.appName("granule").master(master).config(map=options)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn Spark's exceptions into `ClusterError`, or into the `InputError` that caused them."""
    failures = (
        require("pyspark.errors", "spark").PySparkException,
        require("py4j.protocol", "spark").Py4JError,
    )
    try:
        yield
    except failures as error:
        text = str(error)
        if ours := _OUR_ERROR.search(text):
            raise InputError(ours[1]) from error
        causes = _CAUSE.findall(text) or text.strip().splitlines()[:1] or [repr(error)]
        raise ClusterError(f"Spark failed: {causes[-1][:400]}") from error
