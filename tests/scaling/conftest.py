import os
from pathlib import Path

import pytest

from rdflib_granule import MissingExtra, scaling
from rdflib_granule.scaling.sessions import require_spark
from tests.cli.conftest import animals, granule

__all__ = ["animals", "granule"]


@pytest.fixture(scope="session")
def session(tmp_path_factory):
    """One Spark session on loopback. SPARK_TEST_MASTER can ask for separate executors."""
    try:
        require_spark()
    except MissingExtra as error:
        pytest.skip(str(error))
    import pyspark

    home = Path(pyspark.__file__).parent
    scala = next(home.glob("jars/spark-core_*.jar")).name.split("_")[1].split("-")[0]
    scratch = tmp_path_factory.mktemp("spark")
    environment = {
        "SPARK_HOME": home,
        "SPARK_SCALA_VERSION": scala,
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "localhost",
        "SPARK_LOCAL_DIRS": scratch,
        "SPARK_WORKER_DIR": scratch,
        # The jobs are too short to repay the optimizing compiler.
        "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, str(value))
        with scaling.session(os.environ.get("SPARK_TEST_MASTER", "local[2]")) as started:
            started.conf.set("spark.sql.shuffle.partitions", "2")
            yield started
