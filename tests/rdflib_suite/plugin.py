"""A pytest plugin for rdflib's own suite: it swaps the default store and keeps off the network."""

import json
import sys
from pathlib import Path
from weakref import WeakSet

from rdflib import plugin
from rdflib.plugins.stores.memory import Memory
from rdflib.store import Store

from rdflib_granule import GranuleStore

LOOPBACK = {None, "localhost", "127.0.0.1", "::1"}
SERVERS = WeakSet()
PASSED = {}


class WithoutInference(GranuleStore):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **{"entailment": "none", **options})


def refuse_other_servers(event, arguments):
    """Let the tests reach only the servers that they started themselves, on loopback."""
    if event == "socket.bind":
        SERVERS.add(arguments[0])
    elif event in ("socket.getaddrinfo", "socket.gethostbyname") and arguments[0] not in LOOPBACK:
        raise OSError(f"this run is offline, and may not look up {arguments[0]}")
    elif event in ("socket.connect", "socket.sendto"):
        host, port = arguments[1][:2]
        ports = {server.getsockname()[1] for server in list(SERVERS) if server.fileno() >= 0}
        if host not in LOOPBACK or port not in ports:
            raise ConnectionRefusedError(f"this run is offline, and may not reach {arguments[1]}")


def pytest_addoption(parser):
    parser.addoption("--store", choices=["Granule", "Memory"])
    parser.addoption("--outcomes", type=Path, help="where to write whether each test passed")
    parser.addoption("--only", type=Path, help="a JSON list of the tests to run")


def pytest_configure(config):
    sys.addaudithook(refuse_other_servers)
    # Some tests try every plugin that is installed.
    for key, known in list(plugin._plugins.items()):
        if not hasattr(known, "module_path"):
            del plugin._plugins[key]
    store = WithoutInference if config.option.store == "Granule" else Memory
    # Of several names for one class, those tests would pick any one.
    for name in "default", "Granule":
        globals()[name] = type(name, (store,), {"__module__": __name__})
        plugin.register(name, Store, __name__, name)


def pytest_collection_modifyitems(config, items):
    if config.option.only:
        wanted = set(json.loads(config.option.only.read_text()))
        items[:] = [item for item in items if item.nodeid in wanted]


def pytest_runtest_logreport(report):
    # To pass where rdflib expects itself to fail is no fault.
    failed = report.failed and not str(report.longrepr).startswith("[XPASS")
    PASSED[report.nodeid] = PASSED.get(report.nodeid, True) and not failed


def pytest_sessionfinish(session):
    session.config.option.outcomes.write_text(json.dumps(PASSED))
