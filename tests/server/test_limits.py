"""No request holds up the others, or outlives its limit."""

import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPResponse, IncompleteRead
from urllib.parse import urlencode

import pytest

from rdflib_granule.cli import main
from tests.engine.calling import doubled
from tests.server.calling import BEARER, served, with_token

# From each of 16 million letters, it looks ahead to the end.
ENDLESS_REGEX = f'{doubled(24)} FILTER regex(?s, "a(?=a*b)")'


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def hurried(animals, tmp_path_factory):
    token = with_token(tmp_path_factory.mktemp("token"))
    with served(animals, *token, "--timeout", 1, "--workers", 3) as client:
        yield client


@pytest.fixture(scope="module")
def small(animals):
    limits = "--max-results", 4, "--max-request", 4000, "--max-memory", 512, "--queue", 0
    with served(animals, *limits, "--workers", 2, "--timeout", 600) as client:
        yield client


def test_endless_work_is_refused_and_changes_nothing(hurried):
    insert = (
        f"INSERT DATA {{ ex:late a ex:Cat }} ; INSERT {{ ex:a a ex:b }} WHERE {{ {ENDLESS_REGEX} }}"
    )
    forms = [
        {"query": f"ASK {{ {ENDLESS_REGEX} }}"},
        {"query": f"SELECT (COUNT(*) AS ?n) {{ {'{?a ?b ?c} UNION {} ' * 20_000} }}"},
        {"update": insert},
    ]
    with ThreadPoolExecutor(len(forms)) as threads:
        replies = list(threads.map(lambda form: hurried.post(BEARER, **form), forms))
    assert [reply.status for reply in replies] == [504] * len(forms)
    until(lambda: hurried.post(BEARER, update="INSERT DATA { ex:next a ex:Cat }").status == 204)
    query = "ASK { ex:next a ex:Cat FILTER NOT EXISTS { ex:late a [] } }"
    until(lambda: hurried.post(query=query).body == b'{"head": {}, "boolean": true}\n')


def test_slow_senders_are_dropped(hurried):
    start = b"POST /sparql HTTP/1.1\r\nHost: localhost\r\n"
    with hurried.connect() as in_headers, hurried.connect() as in_body:
        in_headers.sendall(start)
        in_body.sendall(start + b"Content-Type: application/sparql-query\r\n")
        in_body.sendall(b"Content-Length: 100\r\n\r\nASK {}")
        assert in_body.recv(100).startswith(b"HTTP/1.1 408")
        assert in_headers.recv(100) == b""


def ask_for_much(connection):
    query = f"SELECT ?s {{ {doubled(16)} VALUES ?n {{ {'1 ' * 250} }} }}"
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    request = f"GET /sparql?{urlencode({'query': query})} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    connection.sendall(request.encode())
    response = HTTPResponse(connection)
    response.begin()
    return response


def test_a_slow_reader_holds_no_worker(zoo):
    with zoo.connect() as connection, ask_for_much(connection) as response:
        assert zoo.post(query="ASK {}").answer is True
        assert len(response.read()) > 250 << 16


def test_a_slow_reader_is_dropped_and_can_tell(hurried):
    def is_connected():
        return any(
            each.raddr == connection.getsockname() for each in hurried.process.net_connections()
        )

    # On a busy machine, making the answer can itself take too long.
    for _ in range(20):
        with hurried.connect() as connection, ask_for_much(connection) as response:
            if response.status == 200:
                until(lambda: not is_connected())
                with pytest.raises((IncompleteRead, ConnectionResetError)):
                    response.read()
                return
    pytest.fail("no answer began")


def test_too_many_rows_give_none(small):
    assert len(small.post(query="SELECT ?x { ?x a ex:Animal }").answer) == 4
    assert len(small.post(query="SELECT ?s { ?s ?p ?o } LIMIT 4").answer) == 4
    assert int(*small.post(query="SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").answer) > 4
    assert small.post(query="CONSTRUCT { ?x a ex:Pet } { ?x a ex:Animal, [] }").status == 200
    for query in "SELECT * { ?s ?p ?o } LIMIT 5", "SELECT * { ?s ?p ?o }", "DESCRIBE ex:mochi":
        assert small.post(query=query).status == 422


def test_max_rows_limits_each_step_as_in_granule_query(animals, tmp_path, capsys):
    pairs = "{ ?s ?p ?o . ?a ?b ?c }"
    count = f"SELECT (COUNT(DISTINCT ?c) AS ?n) {pairs}"
    assert main(["query", str(animals), "--max-rows", "4", "-q", count]) == 2
    with served(animals, *with_token(tmp_path), "--max-rows", 4) as client:
        reply = client.post(query=count)
        assert (reply.status, f"granule: {reply.body.decode()}") == (422, capsys.readouterr().err)
        assert client.post(BEARER, update=f"INSERT {{ ?s ex:p ?c }} WHERE {pairs}").status == 422
        assert client.post(query="ASK { ?s ex:p ?c }").answer is False
        assert client.browse("children", "http://example.org/Animal")


def test_large_requests(small):
    query = "ASK {}" + " " * 4000
    assert small.post(query=query).status == 413
    assert small.call("GET", f"/sparql?{urlencode({'query': query})}").status == 414
    chunks = iter([query.encode()])
    direct = {"Content-Type": "application/sparql-query"}
    assert small.call("POST", "/sparql", chunks, direct).status == 413


def test_deep_nesting(zoo):
    assert zoo.post(query=f"ASK {{ FILTER {'(' * 2000} 1 {')' * 2000} }}").status == 422
    assert zoo.post(query=f"ASK {{ FILTER {'(' * 50} 1 {')' * 50} }}").answer is True


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited on Linux only")
def test_too_much_memory(small):
    reply = small.post(query=f"SELECT (STRLEN(?s) AS ?n) {{ {doubled(30)} }}")
    assert (reply.status, reply.body) == (422, b"the request needs over 512 MB\n")
    assert small.post(query="ASK {}").answer is True


def test_a_slow_query_blocks_only_its_own_worker(small):
    def running():
        return [each for each in workers if each.cpu_times().user > before[each] + 0.15]

    workers = [each for each in small.process.children(True) if each.ppid() != small.process.pid]
    before = {each: each.cpu_times().user for each in workers}
    endless = f"ASK {{ {ENDLESS_REGEX} }}"
    with ThreadPoolExecutor(2) as threads:
        try:
            first = threads.submit(small.post, query=endless)
            until(lambda: len(running()) == 1)
            assert small.post(query="ASK { ex:rex a ex:Animal }").answer is True
            second = threads.submit(small.post, query=endless)
            until(lambda: len(running()) == 2)
            busy = small.post(query="ASK {}")
            assert (busy.status, busy.headers["Retry-After"]) == (503, "1")
        finally:
            for worker in workers:
                worker.kill()
    assert (first.result().status, second.result().status) == (500, 500)
    assert small.post(query="ASK {}").answer is True
