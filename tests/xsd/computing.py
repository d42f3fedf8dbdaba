"""Short ways to write literals and to evaluate an expression on many of them."""

from rdflib import XSD, Graph, Literal, Variable


def typed(text, datatype):
    return Literal(str(text), datatype=XSD[datatype], normalize=False)


def written(text, datatype):
    return f'"{text}"^^xsd:{datatype}'


def table(rows):
    """A VALUES clause that numbers rows of SPARQL terms as ?at, and names their cells ?a and ?b."""
    names = " ".join(["?a", "?b"][: len(rows[0])])
    cells = " ".join(f"({at} {' '.join(row)})" for at, row in enumerate(rows))
    return f"VALUES (?at {names}) {{ {cells} }}"


def evaluate(expression, rows=((),)):
    """The expression's value for each row; None for an error."""
    query = f"SELECT ({expression} AS ?x) {{ {table(rows)} }} ORDER BY ?at"
    return [each.get(Variable("x")) for each in Graph(store="Granule").query(query).bindings]


def value(expression):
    """The text and the datatype's name; None for an error."""
    [term] = evaluate(expression)
    return None if term is None else f"{term} {(term.datatype or XSD.string).fragment}"
