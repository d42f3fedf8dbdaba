# The signature of a function on values, such as STRLEN.
#
# A module of functions offers `FUNCTIONS: dict[str, Callable[[], Function]]`, by SPARQL's names in
# capitals. The compiler makes a `Function` for each place of call and checks no types.

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.xsd.value cimport Value, set_error


cdef class Function:
    # Fill all of `out`, which is none of the arguments; outside the domain, with `set_error`.
    #
    # No argument is an ERROR, and each STRING, TAGGED, IRI and BLANK has its text. The result may
    # point into an argument's text or into `evaluator.arena`, and its `id` is zero unless it is
    # that very term. Long work calls `evaluator.spend`.
    #
    # Requests and threads share the object. It may remember what follows from its arguments' text,
    # such as a compiled pattern, but no id and nothing in an arena.
    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1


cdef inline int undefined(Value* out) noexcept:
    set_error(out)
    return 0
