"""Starting and stopping, and the server beside other users of its store."""

import os
import signal
import socket
import subprocess
import sys

import pytest
from rdflib import RDF, Graph, Namespace

import rdflib_granule as granule
from benchmarks.server import under_load
from rdflib_granule.cli import main
from tests.server.calling import BEARER, TOKEN, served, with_token

EX = Namespace("http://example.org/")


def test_a_store_is_shared_with_other_processes(animals, tmp_path):
    folder, insert = tmp_path / "store", "INSERT DATA { ex:tom a ex:Cat }"
    assert main(["load", str(folder), str(animals)]) == 0
    options = *with_token(tmp_path), "--entailment", "owl-rl"
    with served(folder, *options, stderr=subprocess.PIPE) as client:
        other = Graph("Granule")
        other.open(folder, create=True)
        other.update("INSERT DATA { ex:ownedBy owl:inverseOf ex:owns }")
        other.commit()
        assert client.post(query="ASK { ex:rex ex:ownedBy ex:ana }").answer is True
        assert b"owl-profile/RL" in client.call("GET", "/sparql").body
        assert client.post(BEARER, update=insert).status == 409
        other.close()
        assert client.post(BEARER, update=insert).status == 204
        client.call("GET", f"/sparql?query={TOKEN}", None, BEARER)
        client.process.terminate()
        assert client.process.communicate() == ("", "")
    assert (EX.tom, RDF.type, EX.Animal) in granule.load(folder)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_leaves_nothing_behind(animals, tmp_path, number, code):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with served(animals, env=environment, stderr=subprocess.PIPE) as client:
        assert client.post(query="ASK {}").answer is True
        client.process.send_signal(number)
        # The workers share this pipe, so it closes only once all of them have ended.
        assert client.process.communicate()[1].strip() == ""
    assert client.process.returncode == code
    assert not list(tmp_path.glob("granule-*"))


def test_mistakes_get_one_line(animals, tmp_path, capsys, monkeypatch):
    def complaint(*arguments, port=0):
        assert main(["serve", "--port", str(port), *map(str, arguments)]) == 2
        [line] = capsys.readouterr().err.splitlines()
        return line

    (tmp_path / "short").write_text("secret")
    assert "16 or more" in complaint(animals, "--token-file", tmp_path / "short")
    assert TOKEN not in complaint(animals, "--token-file", tmp_path / TOKEN)
    assert "--timeout" in complaint(animals, "--timeout", "nan")
    assert "--allow-origin" in complaint(animals, "--allow-origin", "friend.example")
    for url in "*", "127.0.0.1:7878/query":
        assert "--allow-service" in complaint(animals, "--allow-service", url)
    assert "absent.ttl" in complaint(tmp_path / "absent.ttl")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in complaint(animals, port=taken.getsockname()[1])
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "rdflib-granule[server]" in complaint(animals)


def test_readers_beside_a_writer_see_whole_updates():
    reads, writes, _ = under_load(accounts=100, seconds=1)
    assert (reads.errors, writes.errors, reads.inconsistent) == ([], [], 0)
    assert reads.seconds
    assert writes.seconds
