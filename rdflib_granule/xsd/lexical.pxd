# From text to values.

from rdflib_granule.xsd.value cimport Arena, Value

# Give the row of a datatype IRI, or NO_DATATYPE. Look it up once for many literals.
cdef int datatype_row(const char* iri, Py_ssize_t size) except -1

# Give the IRI of a row, terminated. It lasts for ever.
cdef const char* datatype_iri(int row) noexcept

# Read a literal whose datatype is in the table; NO_DATATYPE gives a simple literal. The value
# points at the text, which is not copied. Text outside the lexical space gives ILL_TYPED.
cdef int parse(Value* out, int row, const char* text, Py_ssize_t size, Arena arena) except -1

# Like `parse`, but without the spellings that only rdflib gives, such as "inf".
cdef int parse_strictly(
    Value* out, int row, const char* text, Py_ssize_t size, Arena arena
) except -1

# Read an rdflib term, copying its text into the arena. Anything else gives ERROR.
cdef int from_term(Value* out, object term, Arena arena) except -1

# Give the kind of a row's values.
cdef int row_kind(int row) noexcept

# Tell whether a value of the row's kind passes the row's facets.
cdef bint passes_facets(const Value* value, int row) except -1

# Give the bytes that a HEX_BINARY or BASE64_BINARY stands for.
cdef bytes octets(const Value* value)
