"""The tags of OBO, and the annotation properties that stand for them in OWL."""

from __future__ import annotations

from typing import Final

#: Any other tag or qualifier is its own name in `oboInOwl`.
PROPERTIES: Final = {
    "name": "rdfs:label",
    "comment": "rdfs:comment",
    "remark": "rdfs:comment",
    "is_obsolete": "owl:deprecated",
    "def": "IAO:0000115",
    "expand_expression_to": "IAO:0000424",
    "expand_assertion_to": "IAO:0000425",
    "is_anti_symmetric": "IAO:0000427",
    "replaced_by": "IAO:0100001",
    "use_term": "oboInOwl:consider",
    "format-version": "oboInOwl:hasOBOFormatVersion",
    "namespace-id-rule": "oboInOwl:NamespaceIdRule",
    "namespace": "oboInOwl:hasOBONamespace",
    "xref": "oboInOwl:hasDbXref",
    "alt_id": "oboInOwl:hasAlternativeId",
    "subset": "oboInOwl:inSubset",
    "subsetdef": "oboInOwl:SubsetProperty",
    "synonymtypedef": "oboInOwl:SynonymTypeProperty",
    "has_synonym_type": "oboInOwl:hasSynonymType",
    "scope": "oboInOwl:hasScope",
    "EXACT": "oboInOwl:hasExactSynonym",
    "NARROW": "oboInOwl:hasNarrowSynonym",
    "BROAD": "oboInOwl:hasBroadSynonym",
    "RELATED": "oboInOwl:hasRelatedSynonym",
}
SCOPES: Final = ("EXACT", "NARROW", "BROAD", "RELATED")
#: Each with the scope of a synonym that names none.
SYNONYMS: Final = {"synonym": "RELATED"} | {f"{each.lower()}_synonym": each for each in SCOPES}
XREFS: Final = {"xref", "xref_analog", "xref_unk", "xref_unknown"}
DEFINITIONS: Final = {"def", "expand_expression_to", "expand_assertion_to"}
#: The value of each is an id, which becomes an IRI.
REFERENCES: Final = {"subset", "replaced_by", "consider", "use_term"}
CHARACTERISTICS: Final = {
    "is_transitive": "TransitiveObjectProperty",
    "is_reflexive": "ReflexiveObjectProperty",
    "is_symmetric": "SymmetricObjectProperty",
    "is_asymmetric": "AsymmetricObjectProperty",
    "is_functional": "FunctionalObjectProperty",
    "is_inverse_functional": "InverseFunctionalObjectProperty",
}
BOOLEANS: Final = {
    *("is_obsolete", "is_anonymous", "builtin", "is_cyclic", "is_anti_symmetric"),
    *("is_metadata_tag", "is_class_level", *CHARACTERISTICS),
}
#: A fault in one of these is an error.
LOGICAL: Final = {
    *("id", "is_a", "relationship", "intersection_of", "union_of", "equivalent_to"),
    *("disjoint_from", "instance_of", "domain", "range", "inverse_of", "transitive_over"),
    *("holds_over_chain", "equivalent_to_chain", *CHARACTERISTICS),
}
#: These qualifiers change an axiom, and are no annotations of it.
LOGICAL_QUALIFIERS: Final = {
    *("gci_relation", "gci_filler", "cardinality", "minCardinality", "maxCardinality"),
    *("all_some", "all_only"),
}
#: In these, `!` and `{` are text when between quotes.
QUOTING: Final = {
    *(*SYNONYMS, *XREFS, *DEFINITIONS),
    *("property_value", "subsetdef", "synonymtypedef", "idspace"),
}
KNOWN: Final = {
    *(*PROPERTIES, *REFERENCES, *BOOLEANS, *LOGICAL, *QUOTING),
    *("created_by", "creation_date", "disjoint_over"),
}
