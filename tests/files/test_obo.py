"""OBO files against the triples of their mapping to OWL, and real and mangled ones in JSON too."""

import gzip
import random
import re
from collections import Counter

import pytest
from rdflib import DC, DCTERMS, OWL, RDF, RDFS, BNode, Literal

import rdflib_granule as granule
from tests.files.obo_documents import (
    GRAPH,
    OBO,
    OIO,
    assert_states,
    both,
    graphs,
    noted,
    read,
    some,
    statements,
)

TERM = "ontology: t\n\n[Term]\nid: T:1\n"


def counted(word, number):
    said = f'"{number}"^^xsd:nonNegativeInteger; owl:onClass :2'
    return some("t:r", said, word)


def below(parent):
    return f":1 rdfs:subClassOf {parent} ."


CLAUSES = {
    "name: a\\, b\\nc \\{d\\} \\! ! a comment": """
        :1 a owl:Class; o:id "T:1"; rdfs:label "a, b\\nc {d} !" .""",
    'name: 5" Yahoo!Mail {x}': ':1 rdfs:label "5\\" Yahoo!Mail {x}" .',
    "comment: one \\\nNote: two": ':1 rdfs:comment "one Note: two" .',
    'def: "a \\"b\\" ! {c=d}" [X:1, X:a\\,b] ! c': noted(
        "obo:IAO_0000115", '"a \\"b\\" ! {c=d}"', 'o:hasDbXref "X:1", "X:a,b"'
    ),
    'synonym: "s" NARROW PLURAL [X:1] {source="y"}': noted(
        "o:hasNarrowSynonym", '"s"', 'o:hasDbXref "X:1"; o:hasSynonymType t:PLURAL; o:source "y"'
    ),
    'synonym: "s" []\nexact_synonym: "e" []': ':1 o:hasRelatedSynonym "s"; o:hasExactSynonym "e" .',
    'xref: X:1 "d"\nxref: X:1 "d"': noted("o:hasDbXref", '"X:1"', 'rdfs:label "d"'),
    "xref: http://e/#!/a": ':1 o:hasDbXref "http://e/#!/a" .',
    "alt_id: T:2": """:1 o:hasAlternativeId "T:2" . :2 a owl:Class; owl:deprecated true;
        obo:IAO_0100001 :1; obo:IAO_0000231 obo:IAO_0000227 .""",
    "is_obsolete: true\nreplaced_by: T:2\nsubset: s": """
        :1 owl:deprecated true; obo:IAO_0100001 :2; o:inSubset t:s .""",
    'property_value: T:p "2" xsd:integer\nproperty_value: T:p http://e/a': """
        :1 :p 2, <http://e/a> . :p a owl:AnnotationProperty .""",
    "is_a: X:a_b! c": below(f"<{OBO}X#_a_b>"),
    'is_a: T:2 {source="a, b", n=1} ! c': noted(
        "rdfs:subClassOf", ":2", 'o:source "a, b"; o:n "1"'
    ),
    "equivalent_to: T:2\ndisjoint_from: T:3": ":1 owl:equivalentClass :2; owl:disjointWith :3 .",
    "intersection_of: T:2\n[Term]\nid: T:1\nintersection_of: r T:3": f"""
        :1 owl:equivalentClass {both(":2", some("t:r", ":3"))} .""",
    "union_of: T:2\nunion_of: T:3": f":1 owl:equivalentClass {both(':2', ':3', word='unionOf')} .",
    'is_a: T:2 {gci_relation="r", gci_filler="T:3"}': f"""
        {both(":1", some("t:r", ":3"))} rdfs:subClassOf :2 .""",
    'relationship: r T:2 {cardinality="2"}': below(counted("qualifiedCardinality", 2)),
    'relationship: r T:2 {minCardinality="1", maxCardinality="3"}': below(
        both(counted("minQualifiedCardinality", 1), counted("maxQualifiedCardinality", 3))
    ),
    'relationship: r T:2 {cardinality="0"}': below(
        some("t:r", "[a owl:Class; owl:complementOf :2]", "allValuesFrom")
    ),
    'relationship: r T:2 {all_only="true"}': below(some("t:r", ":2", "allValuesFrom")),
    "relationship: r T:2\n[Typedef]\nid: r\nxref: X:1\nxref: BFO:5": f"""
        {below(some("obo:BFO_5", ":2"))}
        obo:BFO_5 a owl:ObjectProperty; o:shorthand "r"; o:hasDbXref "X:1", "BFO:5" .""",
    "relationship: r T:2\n[Typedef]\nid: r\nis_metadata_tag: true": """
        :1 t:r :2 . t:r a owl:AnnotationProperty; o:is_metadata_tag true .""",
    "relationship: r T:2\n[Typedef]\nid: r\nis_class_level: true": f"""
        {below(some("t:r", ":2", "hasValue"))} t:r o:is_class_level true .""",
    "[Typedef]\nid: r\nis_a: s\ninverse_of: i\ndomain: T:1\nrange: T:2\ndisjoint_from: d": """
        t:r rdfs:subPropertyOf t:s; owl:inverseOf t:i; rdfs:domain :1; rdfs:range :2;
            owl:propertyDisjointWith t:d .""",
    "[Typedef]\nid: r\nis_transitive: true\nis_symmetric: false": """
        t:r a owl:TransitiveProperty; o:is_symmetric false .""",
    "[Typedef]\nid: r\ntransitive_over: s\nholds_over_chain: a b": """
        t:r owl:propertyChainAxiom (t:r t:s), (t:a t:b) .""",
    "[Typedef]\nid: r\nis_metadata_tag: true\nis_a: s": """
        t:r rdfs:subPropertyOf t:s; o:is_metadata_tag true . t:s a owl:AnnotationProperty .""",
    "[Instance]\nid: T:i\ninstance_of: T:1\nrelationship: r T:j": """
        :i a owl:NamedIndividual, :1; t:r :j .""",
}
HEADER = """! A comment
format-version: 1.4
data-version: releases/2020
date: 01:02:2020 10:30
ontology: t
default-namespace: n
idspace: E http://e/
subsetdef: s "slim"
synonymtypedef: PLURAL "plural" EXACT
remark: r
owl-axioms: Prefix(:=<http://e/>)\\nOntology(\\nSubClassOf(ObjectComplementOf(:1) :2)\\n)

[Term]
id: E:1

[Term]
id: E:2
namespace: own
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("clauses", CLAUSES)
def test_clauses_give_the_triples_of_the_specification(clauses):
    assert_states(read(TERM + clauses), CLAUSES[clauses])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_header(saved, newline):
    graph = granule.load(saved("t.owl", HEADER.replace("\n", newline)))
    turtle = f"""obo:t.owl a owl:Ontology; owl:versionIRI <{OBO}t/releases/2020/t.owl>;
            o:hasOBOFormatVersion "1.4"; o:date "01:02:2020 10:30"; o:default-namespace "n";
            rdfs:comment "r" .
        t:s rdfs:subPropertyOf o:SubsetProperty; rdfs:comment "slim" .
        t:PLURAL rdfs:subPropertyOf o:SynonymTypeProperty; rdfs:label "plural";
            o:hasScope o:hasExactSynonym .
        <http://e/1> o:hasOBONamespace "n" . <http://e/2> o:hasOBONamespace "own" .
        [a owl:Class; owl:complementOf <http://e/1>] rdfs:subClassOf <http://e/2> ."""
    assert_states(graph, turtle)
    assert len(set(graph.subjects(RDF.type, OWL.Ontology))) == 1
    assert graph.qname("http://e/one") == "E:one"


def differences(ours, theirs):
    """Count the statements that only one side has, by predicate, apart from the header's."""

    def counted(statements):
        return Counter(
            each[1] if isinstance(each, tuple) else "blank"
            for each in statements
            if not (isinstance(each, tuple) and each[0].endswith((".owl", ".json")))
        )

    return counted(ours - theirs), counted(theirs - ours)


@pytest.fixture(scope="module")
def pato(shared_data):
    return statements(granule.load(shared_data / "editors/pato-base.owl.gz", entailment="none"))


@pytest.mark.filterwarnings("error")
def test_pato_from_obo_is_as_in_rdf_xml(shared_data, pato):
    text = gzip.decompress((shared_data / "editors/pato-base.obo.gz").read_bytes()).decode()
    # The release was renamed after its subsets and relations had got their IRIs.
    ours = statements(read(text.replace("ontology: pato/pato-base", "ontology: pato")))
    # The file has a stanza for CL:0000000, and lacks nine general inclusions and their entities.
    assert differences(ours, pato) == (
        {OIO.id: 1, OIO.hasOBONamespace: 1},
        {RDF.type: 8, "blank": 9},
    )


@pytest.mark.filterwarnings("error")
def test_pato_from_json_is_as_in_rdf_xml(shared_data, pato):
    graph = granule.load(shared_data / "editors/pato-base.json.gz", entailment="none")
    more, less = differences(statements(graph), pato)
    # The format drops the datatype of a date, and does not tell a URL from a string.
    respelled = {DC.date: 40, DCTERMS.date: 2, OIO.created_by: 15, OBO["pato#seeAlso"]: 5}
    assert more == respelled | {"blank": 2}
    assert set(less) - set(more) == {OIO.id, OWL.disjointWith, RDFS.subPropertyOf, RDF.type}
    assert less[RDF.type] == 2  # Two relations are transitive.


def test_uberon_has_the_hierarchy_of_its_turtle_copy(shared_data):
    stem = shared_data / "ontologies/uberon-musculoskeletal"
    with pytest.warns(UserWarning, match="line 34661: an xref with a space") as caught:
        ours = granule.load(f"{stem}.obo.gz", entailment="none")
    assert len(caught) == 1
    theirs = granule.load(f"{stem}.ttl.gz", entailment="none")
    for predicate in RDFS.subClassOf, OWL.disjointWith:
        found, expected = (
            {pair for pair in graph.subject_objects(predicate) if type(pair[1]) is not BNode}
            for graph in (ours, theirs)
        )
        assert found == expected != set()


def test_an_import_is_an_id_or_a_path(saved, tmp_path):
    with pytest.warns(UserWarning, match="imports"):
        graph = granule.load(saved("t.obo", "import: go\nimport: more/b.obo\n" + TERM))
    expected = {f"{OBO}go.owl", (tmp_path / "more/b.obo").as_uri()}
    assert set(map(str, graph.objects(None, OWL.imports))) == expected


SLOPPY = {
    'xref: PLANT LIST:12-3 "a number"': "PLANT LIST:12-3",
    'synonym: "s" EXACT [BOOK:Field Guide 1999]': "BOOK:Field Guide 1999",
    'synonym: "a "b" c" EXACT []': 'a "b" c',
    'synonym: "s" EXCAT []': "EXCAT",
    'synonym: "s" EXACT [X:1': "X:1",
    'def: "never closed': "never closed",
    'def: "one\ntwo" []': "one\ntwo",
    "creation_date: 20x1-13-01": "20x1-13-01",
    'property_value: T:p "2021-02-30" xsd:date': "2021-02-30",
    "property_value: T:p two words": "two words",
    "is_obsolete: maybe": "maybe",
    'is_a: T:3 {source="a "b""}': 'source="a "b""',
    "colour: green": "green",
}


@pytest.mark.parametrize("line", SLOPPY)
def test_a_broken_annotation_keeps_its_text_and_is_counted(line):
    with pytest.warns(UserWarning, match=r"(?s)line [56]: .*\(and 2 more\)$") as caught:
        graph = read(TERM + f"{line}\n" * 3 + "is_a: T:2")
    assert len(caught) == 1
    assert Literal(SLOPPY[line]) in set(graph.objects())
    assert (OBO.T_1, RDFS.subClassOf, OBO.T_2) in graph


@pytest.mark.parametrize(
    "line",
    [
        *("is_a:", "is_a: T:", "is_a: T:2 T:3", "is_a T:2", "relationship: part_of ! T:2"),
        *("intersection_of: T:2", "union_of: a b c\nunion_of: T:2", "id: T:2", "[Term", "[Term]"),
        'is_a: T:2 {gci_relation="r"}',
        'is_a: T:2 {gci_relation="r" gci_filler}',
        'relationship: r T:2 {cardinality="two"}',
        "is_transitive: yes",
    ],
)
def test_a_broken_axiom_is_an_error_with_its_place(saved, line):
    with pytest.raises(granule.InputError, match=r"bad\.obo: line 6,"):
        granule.load(saved("bad.obo", f"{TERM}name: a\n{line}\n"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("treat-xrefs-as-is_a: X\n" + TERM, "line 1: a macro .* not expanded"),
        (TERM + "[Trem]\nid: T:2", "line 5: an unknown kind of stanza is left out: Trem"),
        (TERM + "[Typedef]\nid: r\nunion_of: s", "line 7: a clause that OWL has no axiom for"),
    ],
)
def test_logic_that_is_not_translated_is_named(saved, text, warning):
    with pytest.warns(UserWarning, match=warning):
        granule.load(saved("t.obo", text))


def test_a_view_relation_wraps_each_definition():
    text = f"logical-definition-view-relation: v\n{TERM}union_of: T:2\nunion_of: T:3"
    turtle = f"""obo:t.owl o:logical-definition-view-relation "v" .
        :1 owl:equivalentClass {some("t:v", both(":2", ":3", word="unionOf"))} ."""
    assert_states(read(text), turtle)


def test_faults_in_owl_axioms_are_placed():
    with pytest.raises(granule.InputError, match=r"line 2,.*owl-axioms.*line 3,"):
        read("ontology: t\nowl-axioms: Ontology(\\n\\nSubClassOf(<urn:a>))")
    deep = "ObjectComplementOf(" * 300 + "<urn:a>" + ")" * 300
    with pytest.raises(granule.LimitExceeded, match=r"line 2: in owl-axioms.*256"):
        read(f"ontology: t\nowl-axioms: Ontology(SubClassOf(<urn:a> {deep}))")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("piece", ["{a=b ", "a=b ", '["', 'a="b" ', "\\", '" ', "{"])
def test_a_long_run_of_marks_is_read(piece):
    """A pattern that backtracked would never end."""
    run = piece * 2000
    graph = read(f'{TERM}name: {{{run}x\nxref: {{{run}x\ndef: "a" [{{{run}x\nis_a: T:2')
    assert (OBO.T_1, RDFS.subClassOf, OBO.T_2) in graph


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_mangled_file_is_read_or_refused_with_a_place():
    choose, outcomes = random.Random(1), Counter()
    marks = [*'"\\{}[]!:,=<>() \n\0é', "", "\\\n", "null", "[Term]\n"]
    samples = [HEADER, graphs(**GRAPH), *(TERM + each for each in (*CLAUSES, *SLOPPY))]
    for text in choose.choices(samples, [5, 15, *[1] * (len(samples) - 2)], k=200):
        for _ in range(choose.randint(1, 3)):
            at = choose.randrange(12, len(text))
            text = text[:at] + choose.choice(marks) + text[at + choose.randrange(2) :]
        try:
            outcomes["read"] += bool(read(text))
        except granule.InputError as error:
            place = re.search(r"line (\d+)|\$\.graphs", str(error))
            outcomes["refused" if place else str(error)] += 1
    assert set(outcomes) == {"read", "refused"}
    assert min(outcomes.values()) > 40


def test_any_text_comes_back_as_it_was_escaped():
    choose = random.Random(2)
    texts = ["".join(choose.choices('"\\{}[]!:,=<>()#\n\0é a', k=8)) for _ in range(300)]
    escapes = {ord(each): f"\\{each}" for each in '"\\{}[]!,'} | {10: "\\n", 32: "\\W"}
    stanzas = (
        f'[Term]\nid: T:{at}\nname: {text}\ndef: "{text}" [{text}] {{source="{text}"}} ! c\n'
        for at, text in enumerate(each.translate(escapes) for each in texts)
    )
    graph = read("".join(stanzas))
    for predicate in RDFS.label, OBO.IAO_0000115, OIO.hasDbXref, OIO.source:
        assert sorted(map(str, graph.objects(None, predicate))) == sorted(texts)
