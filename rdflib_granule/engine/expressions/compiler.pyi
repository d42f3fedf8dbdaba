from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.sparql.algebra import Call, Expression

SOLUTION: Call

def compiled(*expressions: Expression) -> Program: ...
