# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Scans functional syntax for the builder, a piece at a time. A place is an offset in bytes.

Each step reads all that it needs before it changes anything, so that a step which the end of a
piece cuts short can be taken again with the next.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr

from rdflib_granule.ontology.builder cimport Builder
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport Text

from urllib.parse import urljoin

from rdflib.namespace import RDF

from rdflib_granule.ontology.builder import Misfit
from rdflib_granule.ontology.forms import STANDARD_PREFIXES

cdef enum:
    SPACE = 1
    IN_WORD = 2
    IN_IRI = 4
    IN_SCHEME = 8
    IN_STRING = 16
    IN_COMMENT = 32

cdef enum Stage:
    PREFIXES
    HEADER
    AXIOMS
    DONE

cdef uint8_t CLASSES[256]
cdef str PLAIN_LITERAL = str(RDF.PlainLiteral)


cdef void classify_bytes():
    for byte in range(1, 256):
        character = bytes([byte])
        CLASSES[byte] = (
            SPACE * character.isspace()
            | IN_WORD * (byte > 32 and character not in b'()<>"=^@\\{}|')
            | IN_IRI * (byte >= 32 and character not in b"<>")
            | IN_SCHEME * (character.isalnum() or character in b"+-.")
            | IN_STRING * (character not in b'"\\')
            | IN_COMMENT * (character not in b"\r\n")
        )


classify_bytes()


class _CutShort(Exception):
    pass


cdef inline str decoded(Text text):
    return text.start[:text.size].decode()


cdef inline const char* colon_in(Text word) noexcept:
    return <const char*>memchr(word.start, c":", word.size)


@cython.final
cdef class Scanner:
    cdef readonly dict prefixes
    cdef readonly int64_t odd_escapes, first_odd_escape
    cdef Builder _builder
    cdef str _base
    cdef dict _namespaces
    cdef Buffer _iri, _string
    cdef Stage _stage
    cdef bint _is_last, _in_key, _in_keys
    # The depth inside an open DatatypeRestriction, and how many tokens it has had.
    cdef int _restriction, _facet_tokens
    cdef int64_t _offset
    cdef const char* _start
    cdef const char* _at
    cdef const char* _end

    def __cinit__(self, Builder builder not None, str base not None):
        self._builder, self._base, self.prefixes = builder, base, {}
        self._namespaces = {name.encode(): iri.encode() for name, iri in STANDARD_PREFIXES.items()}
        self._iri, self._string = Buffer(), Buffer()

    def scan(self, bytes text not None, bint is_last):
        """Give how many bytes of this UTF-8 were used. The next piece must begin with the rest."""
        self._start = self._at = text
        self._end, self._is_last = self._start + len(text), is_last
        cdef const char* done = self._start
        try:
            while self._at < self._end:
                self._step()
                done = self._at
        except _CutShort:
            pass
        self._offset += done - self._start
        if is_last and self._stage != DONE:
            if self._stage == PREFIXES:
                raise Misfit("Ontology(...) is missing; is the file cut short?", self._offset)
            raise self._builder.unclosed()
        return done - self._start

    cdef int _step(self) except -1:
        cdef char first = self._at[0]
        if CLASSES[<uint8_t>first] & SPACE:
            self._at += 1
            return 0
        if first == c"#":
            self._run(IN_COMMENT)
            return 0
        self._builder.place = self._offset + (self._at - self._start)
        if self._stage == DONE:
            raise self._fault("text follows the ) that closes Ontology")
        if CLASSES[<uint8_t>first] & IN_WORD:
            return self._named(self._word())
        if first == c"<":
            return self._add_iri(self._full_iri())
        if first == c'"':
            return self._literal()
        if first == c")":
            self._close()
        elif first == c"(" and self._in_key and not self._in_keys and self._builder.depth == 1:
            self._in_keys = True
        else:
            raise self._fault(f"{chr(first)!r} is out of place")
        self._at += 1
        return 0

    cdef object _fault(self, str reason):
        return Misfit(reason, self._builder.place)

    cdef inline int _need_more(self, const char* at) except -1:
        if at >= self._end and not self._is_last:
            raise _CutShort
        return 0

    cdef inline Text _run(self, int classes) except *:
        cdef const char* start = self._at
        cdef const char* at = start
        # No class holds the zero byte that ends every bytes object.
        while CLASSES[<uint8_t>at[0]] & classes:
            at += 1
        self._need_more(at)
        self._at = at
        return Text(start, at - start)

    cdef bint _takes(self, char mark) except -1:
        """Pass over spaces and comments, and then over `mark` if it is next."""
        self._run(SPACE)
        while self._at[0] == c"#":
            self._run(IN_COMMENT)
            self._run(SPACE)
        if self._at[0] != mark:
            return False
        self._at += 1
        self._need_more(self._at)
        return True

    cdef Text _word(self) except *:
        cdef Text word = self._run(IN_WORD)
        cdef Py_ssize_t at
        cdef uint8_t bits = 0
        for at in range(word.size):
            bits |= word.start[at]
        # Either would otherwise pass for a part of the name.
        if bits > 127 and not decoded(word).isprintable():
            raise self._fault(f"the name {decoded(word)[:100]} holds an unseen character")
        if word.size and word.start[word.size - 1] in b",;":
            raise self._fault("operands are parted by spaces alone")
        return word

    cdef int _named(self, Text word) except -1:
        cdef const char* colon = colon_in(word)
        if colon == word.start + 1 and word.start[0] == c"_":
            self._builder.anonymous(decoded(word)[2:])
        elif colon != NULL:
            self._add_iri(self._expanded(word))
        elif c"0" <= word.start[0] <= c"9":
            self._builder.number(decoded(word))
        elif self._takes(c"("):
            self._open(decoded(word))
        else:
            raise self._fault(f"{decoded(word)[:100]} has neither a prefix nor a ( after it")
        return 0

    cdef int _open(self, str name) except -1:
        if self._stage == PREFIXES:
            if name == "Prefix":
                return self._declare_prefix()
            if name != "Ontology":
                raise self._fault(f"{name[:100]} stands before Ontology(")
            self._stage = HEADER
        elif self._stage == HEADER:
            self._builder.close()
            self._stage = AXIOMS
        if not self._builder.depth:
            self._in_key = name == "HasKey"
        self._builder.open(name)
        if name == "DatatypeRestriction":
            self._restriction, self._facet_tokens = self._builder.depth, 0
        return 0

    cdef int _close(self) except -1:
        if self._stage == PREFIXES:
            raise self._fault("')' is out of place")
        if self._in_keys and self._builder.depth == 1:
            self._in_keys = False
            return 0
        if self._stage == HEADER or not self._builder.depth:
            self._stage = DONE
        if self._builder.depth:
            self._restriction = 0
            self._builder.close()
        return 0

    cdef int _declare_prefix(self) except -1:
        self._run(SPACE)
        cdef Text name = self._word(), iri
        if name.size and colon_in(name) == name.start + name.size - 1 and self._takes(c"="):
            if self._takes(c"<"):
                self._at -= 1
                iri = self._full_iri()
                if self._takes(c")"):
                    name.size -= 1
                    if self.prefixes.setdefault(decoded(name), decoded(iri)) != decoded(iri):
                        raise self._fault(f"the prefix {decoded(name)}: has two meanings")
                    self._namespaces[name.start[:name.size]] = iri.start[:iri.size]
                    return 0
        raise self._fault("a prefix is declared as Prefix(name:=<IRI>)")

    cdef int _add_iri(self, Text iri) except -1:
        """A facet and its value have no brackets of their own here, as they do in OWL/XML."""
        if self._restriction and self._restriction == self._builder.depth:
            self._facet_tokens += 1
            if self._facet_tokens > 1:
                self._builder.open("FacetRestriction")
        return self._builder.iri_text(iri)

    cdef Text _expanded(self, Text word) except *:
        cdef const char* colon = colon_in(word)
        cdef bytes prefix = word.start[:colon - word.start]
        cdef bytes namespace = self._namespaces.get(prefix)
        if namespace is None:
            raise self._fault(f"the prefix {prefix.decode()[:100]}: has not been declared")
        self._iri.size = 0
        self._iri.append(<const char*>namespace, len(namespace))
        self._iri.append(colon + 1, word.size - len(prefix) - 1)
        return Text(self._iri.data, self._iri.size)

    cdef Text _full_iri(self) except *:
        self._at += 1
        cdef Text iri = self._run(IN_IRI)
        if self._at[0] != c">":
            raise self._fault(f"the IRI <{decoded(iri)[:100]} lacks its closing >")
        self._at += 1
        cdef const char* colon = iri.start
        while CLASSES[<uint8_t>colon[0]] & IN_SCHEME:
            colon += 1
        if colon[0] == c":" and colon != iri.start:
            return iri
        reference = decoded(iri)
        try:
            whole = urljoin(self._base, reference).removesuffix("#")
        except ValueError:
            raise self._fault(f"<{reference[:100]}> is no IRI") from None
        cdef bytes resolved = (whole + "#" * reference.endswith("#")).encode()
        self._iri.size = 0
        self._iri.append(<const char*>resolved, len(resolved))
        return Text(self._iri.data, self._iri.size)

    cdef int _literal(self) except -1:
        cdef int odd_escapes = self._read_string()
        cdef str text = decoded(Text(self._string.data, self._string.size))
        cdef str language = "", datatype = ""
        if self._takes(c"@"):
            language = decoded(self._word()) or "@"
        elif self._takes(c"^"):
            datatype = self._datatype()
        if datatype == PLAIN_LITERAL:
            if "@" in text:
                text, _, language = text.rpartition("@")
            datatype = ""
        if odd_escapes and not self.odd_escapes:
            self.first_odd_escape = self._builder.place
        self.odd_escapes += odd_escapes
        self._builder.literal(text, language, datatype)
        if self._restriction and self._restriction + 1 == self._builder.depth:
            self._builder.close()
        return 0

    cdef str _datatype(self):
        cdef Text word
        if self._takes(c"^"):
            if self._takes(c"<"):
                self._at -= 1
                return decoded(self._full_iri())
            word = self._word()
            if colon_in(word) != NULL:
                return decoded(self._expanded(word))
        raise self._fault("a literal's datatype is given as ^^ and an IRI")

    cdef int _read_string(self) except -1:
        """Give how many of its backslashes escape nothing."""
        cdef Text part
        cdef int odd_escapes = 0
        self._string.size = 0
        self._at += 1
        while True:
            part = self._run(IN_STRING)
            self._string.append(part.start, part.size)
            if self._at == self._end:
                raise self._fault("a string lacks its closing quote")
            if self._at[0] == c'"':
                self._at += 1
                return odd_escapes
            if self._at[0] == c"\\":
                if self._at[1] in b'"\\':
                    self._at += 1
                else:
                    odd_escapes += 1
            self._string.append(self._at, 1)
            self._at += 1
