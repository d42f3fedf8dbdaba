"""Seeded odd documents, whole and damaged, parse on Granule as they do on Memory."""

import os
import random

import pytest
import rdflib
from rdflib import RDF, XSD

from tests.store.parsed import same_on_both

pytestmark = pytest.mark.filterwarnings("ignore")
ROUNDS = int(os.environ.get("GRANULE_PARSE_ROUNDS", "50"))
BASES = (None, "http://e.org/a/b?q#f", "http://e.org", "urn:x:y", "file:///a b/c", "http://e/a/#")
ABSOLUTE = ["http://e.org/a", "http://e.org/é#x", "urn:x:y", "http://e.org/a/../b?", "HTTP://E/;#"]
RELATIVE = ["", "#", "#x", "a", "../../a", "./a/./b", "/a", "//h/a", "?q", "a/b:c", ".", "a#"]
ODD = ["http://e/a b", "http://e/\u00a0", "http://e/{x}", r"http://e/\u00e9", "#a:b", "http://[/"]
TYPED = [("a", "string"), ("01", "integer"), ("x", "integer"), ("1e0", "double"), (" a", "token")]
STRINGS = ["", "a", "é😀", r"\t\"\\n", r"\u00e9\U0001F600", "it's # <x>", "\x0b\x85\u2028"]
MARKS = [*"<>\"'\\.;,:#@^_[](){}!?=&/%-+ \t\r\n\0ae1\ufeff", "", "", '"""', r"\uD800", " a "]


@pytest.fixture(autouse=True)
def however_short(monkeypatch):
    monkeypatch.setattr("rdflib_granule.workarounds.SHORTEST_IN_BULK", 1)


class Writer(random.Random):
    def one(self, *choices):
        choice = self.choice(choices)
        return choice() if callable(choice) else choice

    def some(self, part, between="", least=0):
        return between.join(part() for _ in range(self.randint(least, 3)))

    def reference(self, usual=ABSOLUTE + RELATIVE):
        return self.choice(ODD if self.random() < 0.01 else usual)

    def literal(self, quote='"'):
        text, datatype = self.choice(TYPED)
        # Memory and Granule each keep one spelling of a tag for a text, so each tag has but one.
        tag = self.one("", "", "@en-US", "@FR")
        string = quote + self.choice(STRINGS) + quote
        return self.one(string + tag, f"{quote}{text}{quote}^^<{XSD[datatype]}>")

    def damaged(self, text):
        at = self.randrange(len(text))
        return text[:at] + self.choice(MARKS) + text[at + self.randint(0, 1) :]


class Lines(Writer):
    def document(self, syntax):
        def line():
            graph = self.one("", "", self.node) if syntax == "nquads" else ""
            terms = self.node(), self.iri(), self.one(self.node, self.literal), graph
            return self.one(" ", "\t").join(terms) + self.one(".", " . # c")

        return self.some(line, self.one("\n", "\r\n", "\n\n# c\n"), 1) + self.one("", "\n")

    def iri(self):
        return f"<{self.reference(ABSOLUTE)}>"

    def node(self):
        return self.one(self.iri, self.iri, "_:a", "_:1.b-")


class Turtle(Writer):
    def document(self, syntax):
        def graph():
            name = self.one("", self.iri, "_:a", "[]", lambda: f"graph {self.iri()}")
            return f"{name} {{ {self.some(self.triples, ' . ')} }}"

        parts = [self.directive, lambda: f"{self.triples()} .", lambda: f"{self.triples()}."]
        parts += [graph, graph] if syntax == "trig" else []
        head = "@prefix : <http://e.org/> . PREFIX a: <urn:a:> prefix true: <urn:t:>\n"
        return head + self.some(lambda: self.one(*parts), self.one("\n", "\r\n", " # c\n"), 1)

    def directive(self):
        name, iri = self.one("", "a", "owl", "é", "base"), self.reference()
        return self.one(f"@prefix {name}: <{iri}>.", f"@base <{iri}> .", f"Base <{iri}>")

    def iri(self):
        name = self.one("", "a", "1", "a.b", "a:b", "%41", r"a\,\.b", "é", "_")
        return self.one(f"<{self.reference()}>", self.one(":", "a:", "true:") + name)

    def node(self):
        if self.random() < 0.8:
            return self.one(self.iri, self.iri, "_:a", "_:1.b", "[]")
        return self.one(lambda: f"[{self.properties()}]", lambda: f"({self.some(self.value, ' ')})")

    def value(self):
        number = self.one("-0", "+01", "1.50", ".5", "-0.0", "0.00000001", "1.E+0", "true", "false")
        string = self.literal(self.one('"', '"""', "'''"))
        return self.one(self.node, self.node, number, string, "'\"'", '"""a\r\n"b""\n"""')

    def properties(self):
        def pair():
            return f"{self.one('a', self.iri)} {self.value()}" + self.one("", f",{self.iri()}")

        return self.some(pair, self.one(";", " ;;\n"), 1) + self.one("", " ;")

    def triples(self):
        return f"{self.node()} {self.properties()}"


class Xml(Writer):
    def document(self, _):
        spaces = f' xmlns:rdf="{RDF}" xmlns="http://e.org/" xmlns:e="urn:e:"'
        head = self.one("", '<?xml version="1.0"?>') + '<!DOCTYPE r [<!ENTITY t "a&#10;b">]>'
        root = f"<rdf:RDF{spaces}{self.scope()}>{self.some(self.node, least=1)}</rdf:RDF>"
        return head + self.one(root, root, f"<C{spaces}{self.scope()}>{self.property()}</C>")

    def scope(self):
        space = f' xmlns:{self.one("owl", "f")}="{self.choice(ABSOLUTE)}"'
        language = f' xml:lang="{self.one("", "en-US", "FR")}"'
        return self.one("", "", "", space, language, f' xml:base="{self.reference()}"')

    def node(self):
        name, iri = self.one("rdf:Description", "C", "e:D", "rdf:Bag"), self.reference()
        label = f' rdf:ID="i{self.randrange(30)}"'
        about = self.one("", f' rdf:about="{iri}"', label, ' rdf:nodeID="a"')
        more = self.one("", "", ' e:q="a\n&t;"', f' rdf:type="{iri}"', ' rdf:value=""')
        return f"<{name}{about}{more}{self.scope()}>\n{self.some(self.property)}</{name}>"

    def property(self):
        name, (text, datatype) = self.one("p", "e:q", "rdf:li", "rdf:_1"), self.choice(TYPED)
        plain = [
            ("", self.one("", " ", "é&amp;&t;\r\n", "a<![CDATA[<b>]]><!-- c -->d")),
            (f' rdf:datatype="{XSD[datatype]}"', text),
            (f' rdf:resource="{self.reference()}"' + self.one("", ' e:q="1"'), ""),
            (self.one(' rdf:nodeID="a"', ' e:q="1"'), self.one("", " ")),
        ]
        nested = [
            lambda: ("", f" {self.node()} "),
            lambda: (' rdf:parseType="Resource"', self.some(self.property)),
            lambda: (' rdf:parseType="Collection"', self.some(self.node)),
            (self.one(' rdf:parseType="Literal"', ' rdf:ID="r"', ' xml:space="default"'), "<C/>"),
        ]
        attributes, content = self.one(*(plain if self.random() < 0.8 else nested))
        return f"<{name}{attributes}{self.scope()}>{content}</{name}>"


@pytest.mark.parametrize(
    ("syntax", "writer"),
    [("nt", Lines), ("nquads", Lines), ("turtle", Turtle), ("trig", Turtle), ("xml", Xml)],
)
def test_odd_documents_parse_as_on_memory(syntax, writer, monkeypatch):
    in_bulk = 0
    for seed in range(ROUNDS):
        chance = writer(seed)
        monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", seed % 3 > 0)
        text, base = chance.document(syntax), chance.choice(BASES)
        for each in text, chance.damaged(text):
            data = each.encode() if seed % 2 else each
            print(seed, base, repr(data))
            in_bulk += same_on_both(lambda g: g.parse(data=data, format=syntax, publicID=base))  # noqa: B023
    assert ROUNDS / 2 < in_bulk < 2 * ROUNDS
