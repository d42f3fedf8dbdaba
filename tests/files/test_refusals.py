"""What cannot be read is refused with its name, its place and what to do."""

import gzip
import lzma

import pytest
from rdflib import RDF

import rdflib_granule as granule

ROOT = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="http://e/">\n'
NODE = "<rdf:Description><e:p>%s</e:p></rdf:Description>"
XML = f"{ROOT}{NODE}</rdf:RDF>"
TRIPLE = "<a:s> <a:p> <a:o> .\n"
LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 9}">' for n in range(12))
BACKWARD_LAUGHS = "<".join(["", *reversed(LAUGHS.split("<")[1:])])

REFUSED = {
    "cut.rdf": (ROOT + NODE, "line 2, column 49: .*cut short"),
    "tags.rdf": (XML % "<e:a>", "line 2, column 30: mismatched tag"),
    "id.rdf": (ROOT + '<e:A rdf:ID="1 2"/></rdf:RDF>', r"line 2, column \d+: rdf:ID"),
    "latin.rdf": ((XML % "é").encode("latin-1"), "line 2, column 23: byte 0xE9 is not UTF-8"),
    "declared.rdf": ('<?xml version="1.0" encoding="klingon"?>' + XML, "unknown encoding"),
    "external.rdf": ('<!DOCTYPE r [<!ENTITY x SYSTEM "x.txt">]>' + XML % "&x;", "another file"),
    "dtd.rdf": ('<!DOCTYPE r SYSTEM "x.dtd">' + XML % "&x;", "another file"),
    "bad.nt": (TRIPLE + "<a:s> <a:p> .", "line 2, column 13"),
    "bad.nq": ("<a:s> <a:p> <a:o> <a:g> .\n<a:s> <a:p> .", "line 2, column 13"),
    "bad.ttl": ("<a:s t> <a:p> 1 .\n<a:s> e:p 1 .", "line 2, column 7: .*e: has not been"),
    "open.ttl": (TRIPLE + "<a:s> <a:p> <a:o .\n<a:b> .", "line 2, column 14: .*closing >"),
    "latin.ttl": ((TRIPLE + '<a:s> <a:p> "é" .').encode("latin-1"), "line 2, column 14: byte"),
    "star.ttl": (TRIPLE + "<< <a:s> <a:p> 1 >> <a:p> 2 .", "line 2, column 1: .*RDF 1.2"),
    "deep.ttl": ("<a> <p> " + "<<( <a> <p> " * 10**5 + "1" + ")>>" * 10**5, "RDF 1.2"),
    "direction.ttl": ('<a:s> <a:p> "a"@en--ltr .', "line 1, column 19: .*RDF 1.2"),
    "bad.n3": ("{<a> <b> <c>} => {<a> <b> <d>} .\n<a> <b>", "line 2, column"),
    "bad.jsonld": ('{"a":\n ]', "line 2, column 2"),
    "number.jsonld": ("5", "object or an array"),
    "numbers.jsonld": ("[5]", "states no triple"),
    "plain.json": ('{"name": "a"}', "states no triple"),
    "remote.jsonld": ('{"@context": "context.jsonld", "name": "a"}', "does not fetch"),
    "cut.ttl.gz": (gzip.compress(TRIPLE.encode())[:-9], "cut short"),
    "damaged.nt.xz": (lzma.compress(TRIPLE.encode())[:20] + bytes(99), "damaged"),
    "manchester.owl": ("Prefix: : <http://e/>\nOntology:", "Manchester.*robot convert"),
    "page.ttl": ("\n<!DOCTYPE html><html><p>Not found", "HTML page.*download"),
    "xhtml.ttl": ('<?xml version="1.0"?><html/>', "HTML page"),
    "error.ttl": ('<?xml version="1.0"?><Error/>', "root <Error>"),
    "pointer.ttl": ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    "rules.dlgp": ("p(X) :- q(X).", "DLGP rules"),
    "rules.dlgp.gz": (gzip.compress(b"p(X) :- q(X)."), "DLGP rules"),
    "rules.txt": ("% A lab.\n@base <http://e/>\np(a).", "DLGP rules"),
    "archive.ttl": (b"PK\x03\x04", "unpack"),
}
BEYOND_LIMITS = {
    "laughs.rdf": lambda: f"<!DOCTYPE r [{LAUGHS}]>" + XML % "&e12;",
    "backward.rdf": lambda: f"<!DOCTYPE r [{BACKWARD_LAUGHS}]>" + XML % "&e12;",
    "repeated.rdf": lambda: f'<!DOCTYPE r [<!ENTITY e "{"a" * 10**5}">]>' + XML % ("&e;" * 10**4),
    "deep.jsonld": lambda: '{"a:p":' * 300 + "1" + "}" * 300,
    "deep.n3": lambda: "<a> <p> {" * 5000 + "}" * 5000 + ".",
    "formulas.ttl": lambda: "<a> <p> {" * 5000 + "}" * 5000 + ".",
    "long.nt": lambda: f'<a:s> <a:p> "{"a" * (17 << 20)}" .',
    "long.jsonld": lambda: f'{{"a:p": "{"a" * (17 << 20)}"}}',
    "long.rdf": lambda: XML % ("a" * (17 << 20)),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_says_what_is_wrong(saved, name):
    content, message = REFUSED[name]
    with pytest.raises(granule.InputError, match=f"cannot read .*{name}: .*{message}"):
        granule.load(saved(name, content))


@pytest.mark.parametrize("name", BEYOND_LIMITS)
def test_limits_are_kept(saved, name):
    with pytest.raises(granule.LimitExceeded, match=name) as raised:
        granule.load(saved(name, BEYOND_LIMITS[name]()))
    assert isinstance(raised.value, granule.InputError)


@pytest.mark.parametrize(
    ("content", "size"),
    [
        ("<a> <p> " + "[ <p> " * 5000 + "1" + "]" * 5000 + ".", 5001),
        (ROOT + "<e:A><e:p>" * 5000 + "</e:p></e:A>" * 5000 + "</rdf:RDF>", 10_000),
        ('{"a:p": "' + '\\"{[' * 50_000 + '"}', 1),
        ("[]", 0),
        ("# Nothing yet", 0),
    ],
    ids=["turtle", "xml", "brackets in a string", "empty json", "comment"],
)
def test_what_only_looks_wrong_is_read(saved, content, size):
    assert len(granule.load(saved("data", content))) == size
