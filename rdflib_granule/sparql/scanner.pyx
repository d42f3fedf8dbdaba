# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""Splits the text of a request into its shape and its constants, and reads its prologue.

The first line of the shape is the tokens, a space after each, with keywords in capitals and each
constant replaced by its kind: `ASK { ?x iri literal } LIMIT count`. The kinds are those that the
grammar tells apart: `iri`, `string` (with no tag or datatype), `signed` and any other `literal`.
The rest says which constants repeat, and holds the base and the separators of GROUP_CONCAT.
"""

cimport cython
from libc.string cimport memchr, memcmp, strlen

from rdflib_granule.sparql.characters cimport (
    Place,
    begins_name,
    begins_prefix,
    digits_end,
    exponent_end,
    has_scheme,
    iri_end,
    is_digit,
    is_letter,
    label_end,
    language_end,
    local_name_end,
    variable_end,
)
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.utf8 cimport decoded, width

from rdflib.namespace import XSD
from rdflib.term import URIRef, Variable

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.sparql.iris import resolved
from rdflib_granule.sparql.source import error_at, place_as_written, unescaped
from rdflib_granule.storage.terms import plain_literal, typed_literal

#: How many brackets, of any kind, may be open at once.
MAX_NESTING = 1000

# No answer has more rows, and the engine counts them in 64 bits.
cdef object MOST_ROWS = 10**18
# rdflib's constructors would check each term again.
cdef object new_str = str.__new__
cdef str INTEGER = str(XSD.integer), DECIMAL = str(XSD.decimal)
cdef str DOUBLE = str(XSD.double), BOOLEAN = str(XSD.boolean)
cdef frozenset CONSTANT_KINDS = frozenset(["iri", "string", "signed", "literal"])
cdef const char* ESCAPES = b"tbnrf\"'\\"
cdef const char* ESCAPED = b"\t\b\n\r\f\"'\\"


cdef bint is_keyword(Place start, Place end, const char* keyword) noexcept:
    cdef Py_ssize_t index
    for index in range(end - start):
        if start[index] & ~32 != keyword[index] or not keyword[index]:
            return False
    return not keyword[end - start]


@cython.final
cdef class Tokens:
    """A scanned request."""

    #: Equal for two texts that differ only in layout, prefixes, `constants`, `limit` and `offset`.
    cdef readonly bytes shape
    #: The distinct IRIs and literals, in order. The algebra holds these very objects.
    cdef readonly list constants
    #: The numbers after the LIMIT and the OFFSET of the outermost query, or None and 0.
    cdef readonly object limit, offset
    #: The base of a query, or of each operation of an update.
    cdef readonly list bases
    #: The algebra, once `parse_query` has made it.
    cdef public object query
    cdef str kind, text
    cdef bytes encoded
    # Where in `encoded` each token starts.
    cdef Buffer offsets
    # The constant of each token that is one.
    cdef list occurrences
    # The prefixes that the text uses undeclared, as the caller gave them.
    cdef dict borrowed

    def fits(self, prefixes):
        """Tell whether the text would give these same tokens under `prefixes`."""
        for prefix, namespace in self.borrowed.items():
            given = prefixes.get(prefix)
            if given is not namespace and (given is None or str(given) != str(namespace)):
                return False
        return True

    def words_and_terms(self):
        """Give the word of each token, and its variable or constant if it is one.

        The last word is empty, and stands for the end of the text.
        """
        cdef list words = self.shape.partition(b"\n")[0].decode().split(" "), terms = []
        cdef dict variables = {}
        cdef str word
        constants = iter(self.occurrences)
        for word in words:
            if len(word) > 1 and word[0] == "?":
                if word not in variables:
                    variables[word] = new_str(Variable, word[1:])
                terms.append(variables[word])
            else:
                terms.append(next(constants) if word in CONSTANT_KINDS else None)
        return words, terms

    def error(self, Py_ssize_t index, str cause):
        """Give the error for a fault at a token."""
        if not 0 <= index < <Py_ssize_t>(self.offsets.size // sizeof(Py_ssize_t)):
            raise IndexError(index)
        return self.error_at_byte((<Py_ssize_t*>self.offsets.data)[index], cause)

    cdef object error_at_byte(self, Py_ssize_t offset, str cause):
        place = place_as_written(self.text, len(decoded(<char*>self.encoded, offset)))
        return error_at(self.kind, self.text, place, cause)


def is_variable_name(name):
    """Tell whether SPARQL can spell a variable of this name."""
    cdef bytes encoded = str.encode(name, "utf-8", "surrogatepass")
    cdef Place start = encoded
    return 0 < variable_end(start) - start == len(encoded)


def scan(str kind, str text, prefixes, str base):
    """Scan a "query" or an "update", which may use `prefixes` without declaring them."""
    cdef Tokens tokens = Tokens.__new__(Tokens)
    tokens.kind, tokens.text, tokens.offsets = kind, text, Buffer()
    tokens.constants, tokens.occurrences, tokens.bases = [], [], []
    tokens.offset, tokens.borrowed = 0, {}
    if "\\" in text:
        text = unescaped(kind, text)
    tokens.encoded = text.encode("utf-8", "surrogatepass")
    Scanner(tokens, prefixes, base).read_all()
    return tokens


@cython.final
cdef class Scanner:
    """Each `read_` method moves past what it reads."""

    cdef Tokens tokens
    cdef object prefixes
    cdef str base
    # The namespace, in UTF-8, of each prefix that was declared or used.
    cdef dict namespaces
    # The index of each constant, under a key that hashes faster than an rdflib term.
    cdef dict indexes
    # The first line of the shape, and the rest.
    cdef Buffer shape, details
    cdef Buffer scratch
    cdef Place start, at, end
    # No prefix starts before this place, so a run such as `a.a.a.a` is searched only once.
    cdef Place prefix_free
    cdef int depth

    def __cinit__(self, Tokens tokens, prefixes, str base):
        self.tokens, self.prefixes, self.base, self.namespaces = tokens, prefixes, base, {}
        self.shape, self.details, self.scratch, self.indexes = Buffer(), Buffer(), Buffer(), {}
        self.start = self.at = self.prefix_free = tokens.encoded
        self.end = self.start + len(tokens.encoded)
        if tokens.encoded.startswith(b"\xef\xbb\xbf"):
            self.at += 3

    cdef object error(self, Place place, str cause):
        return self.tokens.error_at_byte(place - self.start, cause)

    cdef int read_all(self) except -1:
        cdef Py_ssize_t offset
        self.read_prologue()
        while True:
            self.skip_space()
            offset = self.at - self.start
            self.tokens.offsets.append(&offset, sizeof(offset))
            if self.at == self.end:
                break
            self.read_token()
            self.shape.append(<char*>b" ", 1)
        self.note_text(self.base or "")
        self.shape.append(<char*>b"\n", 1)
        self.shape.append(self.details.data, self.details.size)
        self.tokens.shape = self.shape.data[:self.shape.size]
        return 0

    cdef int note(self, Py_ssize_t number) except -1:
        return self.details.append(&number, sizeof(number))

    cdef int note_text(self, str text) except -1:
        cdef bytes encoded = text.encode("utf-8", "surrogatepass")
        self.note(len(encoded))
        return self.details.append(<char*>encoded, len(encoded))

    cdef bint follows(self, const char* words) noexcept:
        """Tell whether the shape so far ends in these words."""
        cdef Py_ssize_t size = strlen(words), start = self.shape.size - size
        return start >= 0 and not memcmp(self.shape.data + start, words, size)

    cdef void skip_space(self) noexcept:
        cdef Place at = self.at
        while at[0] in b" \t\r\n#":
            if at[0] == c"#":
                while at != self.end and at[0] not in b"\r\n":
                    at += 1
            else:
                at += 1
        self.at = at

    cdef int read_prologue(self) except -1:
        cdef Place end
        while True:
            self.skip_space()
            end = self.keyword_end()
            if is_keyword(self.at, end, b"BASE"):
                self.at = end
                self.base = self.read_declared_iri().decode("utf-8", "surrogatepass")
            elif is_keyword(self.at, end, b"PREFIX"):
                self.at = end
                self.skip_space()
                end = self.prefix_colon()
                if not end:
                    raise self.error(self.at, "expected a prefix and a colon")
                prefix, self.at = decoded(self.at, end - self.at), end + 1
                self.namespaces[prefix] = self.read_declared_iri()
            else:
                self.tokens.bases.append(self.base)
                return 0

    cdef bytes read_declared_iri(self):
        self.skip_space()
        cdef Place start = self.at, end = iri_end(start)
        if end == start:
            raise self.error(start, "expected an IRI between < and >")
        if not has_scheme(start + 1, end):
            return self.read_iri().encode("utf-8", "surrogatepass")
        self.at = end
        return start[1:end - start - 1]

    cdef int read_token(self) except -1:
        cdef Place at = self.at, digits = at + (at[0] in b"+-")
        if at[0] in b"?$" and begins_name(at + 1):
            self.shape.append(<char*>b"?", 1)
            self.at += 1
            return self.read_up_to(variable_end(at + 1))
        if at[0] in b"\"'":
            return self.read_literal()
        if is_digit(digits[0]) or digits[0] == c"." and is_digit(digits[1]):
            return self.read_number(digits)
        if at[0] == c"_" and at[1] == c":" and begins_name(at + 2):
            return self.read_up_to(label_end(at + 2))
        iri = self.read_iri()
        if iri is not None:
            return self.add_iri(iri)
        return self.read_keyword() if is_letter(at[0]) else self.read_punctuation()

    cdef int read_up_to(self, Place end) except -1:
        self.shape.append(self.at, end - self.at)
        self.at = end
        return 0

    cdef int add_constant(self, const char* kind, Py_ssize_t index) except -1:
        self.shape.append(kind, strlen(kind))
        self.tokens.occurrences.append(self.tokens.constants[index])
        return self.note(index)

    cdef int add_iri(self, str iri) except -1:
        cdef list constants = self.tokens.constants
        cdef Py_ssize_t index = self.indexes.setdefault(iri, len(constants))
        if index == len(constants):
            constants.append(new_str(URIRef, iri))
        return self.add_constant(b"iri", index)

    cdef int add_literal(self, const char* kind, str text, str language, str datatype) except -1:
        cdef list constants = self.tokens.constants
        cdef Py_ssize_t count = len(constants)
        cdef Py_ssize_t index = self.indexes.setdefault((text, language, datatype), count)
        if index == count:
            constants.append(
                plain_literal(text, language) if datatype is None else typed_literal(text, datatype)
            )
        if language is not None:
            # Tags that differ in case make equal terms, though each keeps its spelling.
            self.note(self.indexes.setdefault((text, language.lower()), index))
        return self.add_constant(kind, index)

    cdef int read_punctuation(self) except -1:
        cdef Place at = self.at
        if at[0] in b"<>!" and at[1] == c"=" or at[0] in b"&|" and at[1] == at[0]:
            return self.read_up_to(at + 2)
        if at[0] in b"{([":
            self.depth += 1
            if self.depth > MAX_NESTING:
                cause = f"brackets are nested more than {MAX_NESTING} deep"
                raise LimitExceeded(str(self.error(at, cause)))
        elif at[0] in b"})]":
            self.depth -= 1
        elif at[0] == c";" and not self.depth:
            self.read_up_to(at + 1)
            return self.read_prologue()
        elif at[0] not in b".,;=<>!|^?*+-/":
            # The parser knows what should have stood here.
            self.at += width(at[0])
            self.shape.append(<char*>b"unknown", 7)
            return 0
        return self.read_up_to(at + 1)

    cdef Place keyword_end(self) noexcept:
        cdef Place at = self.at
        while is_letter(at[0]) or at[0] == c"_" and is_letter(at[1]):
            at += 1
        if is_keyword(self.at, at, b"MD") or is_keyword(self.at, at, b"SHA"):
            return digits_end(at)
        return at

    cdef int read_keyword(self) except -1:
        cdef Place start = self.at, end = self.keyword_end()
        cdef unsigned char capital
        cdef bint is_true = is_keyword(start, end, b"TRUE")
        if start[0] == c"a" and end == start + 1:
            return self.read_up_to(end)
        self.at = end
        if is_true or is_keyword(start, end, b"FALSE"):
            return self.add_literal(b"literal", "true" if is_true else "false", None, BOOLEAN)
        while start != end:
            capital = start[0] & ~32 if is_letter(start[0]) else start[0]
            self.shape.append(&capital, 1)
            start += 1
        return 0

    cdef Place prefix_colon(self) noexcept:
        """Give the colon of the prefixed name that starts here, or NULL."""
        cdef Place end = self.at
        if end >= self.prefix_free and begins_prefix(end):
            end = label_end(end)
            if end[0] != c":":
                self.prefix_free = end
        return end if end[0] == c":" else NULL

    cdef str read_iri(self):
        """Give the IRI that stands here, in full or prefixed, or None."""
        cdef Place start = self.at, at = iri_end(start), colon
        if at != start:
            self.at, text = at, decoded(start + 1, at - start - 2)
            if self.base and not has_scheme(start + 1, at):
                return str(resolved(text, self.base))
            return text
        colon = self.prefix_colon()
        if not colon:
            return None
        # An IRI that does not scan would otherwise be read as `<` and an undeclared prefix.
        if start > self.start and (start - 1)[0] == c"<" and colon[1] == c"/" and colon[2] == c"/":
            raise self.error(start - 1, "expected an IRI that ends in '>' and has no white space "
                                        'or any of < " { } | ^ ` \\')
        cdef bytes namespace = self.namespace(decoded(start, colon - start))
        self.scratch.size = 0
        self.scratch.append(<char*>namespace, len(namespace))
        start, self.at = colon + 1, local_name_end(colon + 1)
        while True:
            at = <Place>memchr(start, c"\\", self.at - start)
            self.scratch.append(start, (at if at else self.at) - start)
            if not at:
                return decoded(self.scratch.data, self.scratch.size)
            start = at + 1

    cdef bytes namespace(self, str prefix):
        namespace = self.namespaces.get(prefix)
        if namespace is None:
            given = self.tokens.borrowed[prefix] = self.prefixes.get(prefix)
            if given is None:
                raise self.error(self.at, f"the prefix {prefix}: is not declared")
            namespace = self.namespaces[prefix] = str(given).encode("utf-8", "surrogatepass")
        return namespace

    cdef int read_number(self, Place digits) except -1:
        cdef Place start = self.at, whole = digits_end(digits), mantissa = whole
        if whole[0] == c"." and (is_digit(whole[1]) or exponent_end(whole + 1) != whole + 1):
            mantissa = digits_end(whole + 1)
        self.at = exponent_end(mantissa)
        text = decoded(start, self.at - start)
        datatype = INTEGER if self.at == whole else DECIMAL if self.at == mantissa else DOUBLE
        if digits != start:
            return self.add_literal(b"signed", text, None, datatype)
        if datatype is INTEGER and (self.follows(b" LIMIT ") or self.follows(b" OFFSET ")):
            return self.add_count(min(int(text.lstrip("0")[:20] or 0), MOST_ROWS))
        return self.add_literal(b"literal", text, None, datatype)

    cdef int add_count(self, object count) except -1:
        """Keep the number after LIMIT or OFFSET, which is part of the shape in a subquery."""
        cdef bytes word = str(count).encode() if self.depth else b"count"
        if not self.depth and self.follows(b" LIMIT "):
            self.tokens.limit = count
        elif not self.depth:
            self.tokens.offset = count
        return self.shape.append(<char*>word, len(word))

    cdef int read_literal(self) except -1:
        cdef str text = self.read_string()
        self.skip_space()
        cdef Place mark = self.at
        if mark[0] == c"@":
            self.at = language_end(mark + 1)
            if self.at == mark + 1:
                raise self.error(self.at, "expected a language tag")
            language = decoded(mark + 1, self.at - mark - 1)
            return self.add_literal(b"literal", text, language, None)
        if mark[0] == c"^" and mark[1] == c"^":
            self.at += 2
            self.skip_space()
            datatype = self.read_iri()
            if datatype is None:
                raise self.error(self.at, "expected the IRI of a datatype")
            return self.add_literal(b"literal", text, None, datatype)
        if self.follows(b" SEPARATOR = "):
            self.note_text(text)
        return self.add_literal(b"string", text, None, None)

    cdef str read_string(self):
        cdef Place opening = self.at
        cdef Py_ssize_t quotes = 3 if opening[1] == opening[0] and opening[2] == opening[0] else 1
        cdef Place at = opening + quotes, uncopied = at
        cdef const char* escape
        self.scratch.size = 0
        while at[0] != opening[0] or self.end - at < quotes or memcmp(at, opening, quotes):
            if at == self.end or quotes == 1 and at[0] in b"\r\n":
                raise self.error(opening, "expected a quote to close this string")
            if at[0] == c"\\":
                escape = <const char*>memchr(ESCAPES, at[1], strlen(ESCAPES))
                if not escape:
                    raise self.error(at, "expected one of t b n r f \" ' \\ after a backslash")
                self.scratch.append(uncopied, at - uncopied)
                self.scratch.append(ESCAPED + (escape - ESCAPES), 1)
                at = uncopied = at + 2
            else:
                at += 1
        self.scratch.append(uncopied, at - uncopied)
        self.at = at + quotes
        return decoded(self.scratch.data, self.scratch.size)
