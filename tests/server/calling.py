"""A running server, and plain HTTP calls to it."""

import json
import socket
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPMessage
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.server import serving

TOKEN = "a-token-for-the-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Reply(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def media_type(self):
        return self.headers.get_content_type()

    @property
    def answer(self):
        """A boolean, or the text of all the cells."""
        assert self.status == 200, self.body
        found = json.loads(self.body)
        if "boolean" in found:
            return found["boolean"]
        return [term["value"] for row in found["results"]["bindings"] for term in row.values()]


class Client:
    def __init__(self, server):
        self.process, self.port = server
        self.origin = f"http://127.0.0.1:{self.port}"
        self.url = f"{self.origin}/sparql"

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), timeout=60)

    def call(self, method, path, body=None, headers=None):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def post(self, headers=None, **form):
        return self.call("POST", "/sparql", urlencode(form), FORM | (headers or {}))

    def browse(self, topic, text=""):
        return json.loads(self.call("GET", f"/browse/{topic}?{urlencode({'q': text})}").body)


@contextmanager
def served(*arguments, **options):
    workers = () if "--workers" in arguments else ("--workers", 1)
    with serving(*workers, *arguments, **options) as server:
        yield Client(server)


def with_token(folder):
    (folder / "token").write_text(f"{TOKEN}\n")
    return "--token-file", folder / "token"
