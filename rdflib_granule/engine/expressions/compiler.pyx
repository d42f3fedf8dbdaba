# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Turns expressions of the algebra into programs.

It is compiled so that a short query pays little for it, and a deep one takes no Python frames.
"""

cimport cython

from functools import partial

from rdflib.term import URIRef, Variable

from rdflib_granule.engine.expressions import boolean_nodes, functions, strings, value_nodes
from rdflib_granule.engine.expressions.extensions import function_named
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.sparql.algebra import Aggregate, Call, Exists
from rdflib_granule.sparql.analysis import VOLATILE, flattened
from rdflib_granule.xsd.value import Arena

cdef enum:
    MAX_DEPTH = 2000
    # Up to this many choices, IN is as quick when written out with `=`.
    SHORT_LIST = 3

#: An input with a blank node for each solution, from which BNODE("name") makes its own.
SOLUTION = Call("BNODE")


def _regex_function(name):
    """Make REGEX or REPLACE. Their machine is imported only by a query that needs it."""
    from rdflib_granule.engine.expressions.regex.functions import FnMatches, FnReplace

    return FnMatches() if name == "REGEX" else FnReplace()


cdef dict FUNCTIONS = functions.FUNCTIONS | strings.FUNCTIONS | {
    name: partial(_regex_function, name) for name in ("REGEX", "REPLACE")
}
cdef frozenset ARITHMETIC = frozenset("+-*/")


def compiled(*expressions):
    """Give a program that evaluates these expressions, for any request on any store."""
    cdef Compiler compiler = Compiler()
    roots = tuple([compiler.node(expression) for expression in expressions])
    is_input = len(roots) == 1 and type(roots[0]) is value_nodes.Input
    return Program(roots, tuple(compiler.inputs), compiler.is_repeatable, is_input)


cdef bint is_call(object expression, str name) except -1:
    return type(expression) is Call and type(expression.function) is str and (
        expression.function == name
    )


cdef bint is_arithmetic(object expression) except -1:
    return (
        type(expression) is Call
        and expression.function in ARITHMETIC
        and len(expression.arguments) == 2
    )


cdef bint is_constant(object expression) except -1:
    return isinstance(expression, str) and type(expression) is not Variable


@cython.final
cdef class Compiler:
    cdef dict inputs
    cdef bint is_repeatable
    cdef object _arena
    cdef int _depth

    def __cinit__(self):
        self.inputs, self.is_repeatable = {}, True

    cdef object node(self, object expression):
        if type(expression) is Variable or type(expression) is Aggregate:
            return value_nodes.Input(self._column(expression))
        if type(expression) is Exists:
            # The caller evaluates it, and leaves its input unbound where it is false.
            result = value_nodes.Input(self._column(expression))
            return boolean_nodes.KindTest("BOUND", result, True)
        if type(expression) is not Call:
            if self._arena is None:
                self._arena = Arena()
            return value_nodes.Constant(expression, self._arena)
        if self._depth == MAX_DEPTH:
            raise LimitExceeded(f"an expression is nested over {<int>MAX_DEPTH:,} levels deep")
        self._depth += 1
        node = self._call(expression)
        self._depth -= 1
        return node

    cdef object _column(self, object key):
        return self.inputs.setdefault(key, len(self.inputs))

    cdef tuple _nodes(self, object expressions):
        return tuple([self.node(expression) for expression in expressions])

    cdef object _call(self, object call):
        name, arguments = call.function, call.arguments
        if type(name) is URIRef:
            self.is_repeatable &= len(arguments) > 0
            return value_nodes.Extension(partial(function_named, name), self._nodes(arguments))
        if name in ("&&", "||"):
            return self._connective(call)
        if name == "IN":
            return self._in(arguments[0], arguments[1:])
        if is_arithmetic(call):
            return self._arithmetic(call)
        operands = self._nodes(arguments)
        if name in ("<", "<=", ">", ">="):
            return boolean_nodes.Comparison(name, *operands)
        if name in ("=", "!="):
            node = boolean_nodes.Equal(*operands, have_ids(operands))
            return node if name == "=" else boolean_nodes.Not(node)
        if name == "!":
            return boolean_nodes.Not(*operands)
        if name == "SAMETERM":
            return boolean_nodes.SameTerm(*operands, have_ids(operands))
        if name in ("BOUND", "ISIRI", "ISBLANK", "ISLITERAL"):
            return boolean_nodes.KindTest(name, *operands, have_ids(operands))
        if name == "IF":
            return value_nodes.If(*operands)
        if name == "COALESCE":
            return value_nodes.Coalesce(operands)
        if name in VOLATILE:
            self.is_repeatable = False
        if name == "BNODE" and operands:
            name, operands = "NAMED_BNODE", (*operands, value_nodes.Input(self._column(SOLUTION)))
        return value_nodes.Apply(FUNCTIONS[name](), operands)

    cdef object _arithmetic(self, object expression):
        symbols, operands = [], []
        while is_arithmetic(expression):
            symbols.append(expression.function)
            expression, right = expression.arguments
            operands.append(right)
        operands.append(expression)
        return value_nodes.Arithmetic("".join(symbols[::-1]), self._nodes(operands[::-1]))

    cdef object _in(self, object operand, object choices):
        if type(operand) is Variable and len(choices) <= SHORT_LIST:
            tests = [self.node(Call("=", (operand, choice))) for choice in choices]
            return tests[0] if len(tests) == 1 else boolean_nodes.Connective(True, tests)
        return boolean_nodes.In(self.node(operand), self._nodes(choices))

    cdef object _connective(self, object call):
        """Read `?x = 1 || ?x = 2` as an IN, and `?x != 1 && ?x != 2` as a NOT IN."""
        cdef bint is_or = call.function == "||"
        cdef dict choices = {}
        cdef list others = []
        for operand in flattened(call.function, call.arguments):
            if is_call(operand, "=" if is_or else "!="):
                left, right = operand.arguments[:: -1 if is_constant(operand.arguments[0]) else 1]
                if type(left) is Variable and is_constant(right):
                    choices.setdefault(left, []).append(right)
                    continue
            others.append(self.node(operand))
        lists = [self._in(variable, terms) for variable, terms in choices.items()]
        if not is_or:
            lists = [boolean_nodes.Not(node) for node in lists]
        return boolean_nodes.Connective(is_or, lists + others)


cdef bint have_ids(tuple operands) except -1:
    """Tell whether each is an input or an IRI, whose id is at hand and mostly says enough."""
    for node in operands:
        if type(node) is not value_nodes.Input:
            if type(node) is not value_nodes.Constant or type(node.term) is not URIRef:
                return False
    return True
