"""RDFS reasoning at query time: answers triple patterns over ids with the entailed triples.

A `Snapshot` gives each graph a `Reasoner`, which gives each predicate a `Relation`.
"""
