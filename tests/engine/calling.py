"""Calls one SPARQL function on many rows of arguments, here and in Oxigraph."""

import json

import pyoxigraph
from rdflib import XSD, Graph, Literal


def _written(argument):
    if not isinstance(argument, Literal):
        return json.dumps(argument, ensure_ascii=False)
    text = _written(str(argument))
    return f"{text}@{argument.language}" if argument.language else text


def _query(function, rows):
    names = [f"?a{n}" for n in range(len(rows[0]))]
    table = " ".join(f"({n} {' '.join(map(_written, row))})" for n, row in enumerate(rows))
    return (
        f"SELECT ({function}({', '.join(names)}) AS ?result) "
        f"{{ VALUES (?n {' '.join(names)}) {{ {table} }} }} ORDER BY ?n"
    )


def _value(text, language, datatype):
    if language:
        return Literal(text, language)
    return json.loads(text) if datatype in (str(XSD.boolean), str(XSD.integer)) else text


def _values(query, **options):
    terms = (term for (term,) in Graph(store="Granule").query(query, **options))
    return [
        None if term is None else _value(str(term), term.language, str(term.datatype))
        for term in terms
    ]


def results(function, rows, **options):
    """A str, bool or int for each row; a Literal if it has a language; None for an error."""
    return _values(_query(function, rows), **options)


def result(function, *arguments, **options):
    return results(function, [arguments], **options)[0]


def value_of(expression, pattern="", **options):
    query = f"PREFIX xsd: <{XSD}> SELECT ({expression} AS ?result) {{ {pattern} }}"
    return _values(query, **options)[0]


def oxigraph_results(function, rows):
    terms = (solution[0] for solution in pyoxigraph.Store().query(_query(function, rows)))
    return [term and _value(term.value, term.language, term.datatype.value) for term in terms]


def disagreements(rows, ours, expected):
    return [each for each in zip(rows, ours, expected, strict=True) if each[1] != each[2]]


def doubled(times):
    """Binds ?s to 2 ** times letters."""
    names = [*(f"?s{n}" for n in range(times)), "?s"]
    steps = (f"BIND (CONCAT({names[n]}, {names[n]}) AS {names[n + 1]})" for n in range(times))
    return f'BIND ("a" AS ?s0) {" ".join(steps)}'
