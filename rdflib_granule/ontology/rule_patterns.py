"""How constructs are spelt, as triple patterns for the rules of OWL 2 RL.

Those rules derive axioms as well as use them, so they match axioms by joins, round by round.
A pattern is text: ` . ` parts its triples, `?x` is a variable, and OWL's words have no prefix.
"""


def restriction(kind: str, name: str = "r", filler: str = "?c", on: str = "?p") -> str:
    return f"?{name} {kind} {filler} . ?{name} onProperty {on}"


def max_qualified(count: str, qualifier: str) -> str:
    return f"{restriction('maxQualifiedCardinality', filler=count)} . ?r onClass {qualifier}"


def member(owner: str, link: str, member: str) -> str:
    """Match a member of the owner's list, and the `?cell` that holds it."""
    return f"{owner} {link} ?list . ?list rest* ?cell . ?cell first {member}"


def two_members(kind: str, link: str = "members", second: str = "?b") -> str:
    """Match `?a` in a `?cell` of a group's list, and a second member in the same or an `?other`."""
    other = f"?list rest* ?other . ?other first {second}"
    return f"?all a {kind} . {member('?all', link, '?a')} . {other}"


def negative_assertion(target: str) -> str:
    """Match the denial of `?x ?p ?y`."""
    return f"?n sourceIndividual ?x . ?n assertionProperty ?p . ?n {target} ?y"
