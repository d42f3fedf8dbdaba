"""Where we and Oxigraph differ, and what settles it.

"Query" is SPARQL 1.1 Query, "F&O" is XPath Functions and Operators 3.1, and "XSD" is XML Schema 1.1
Part 2. What only we compute is checked by the other tests in this folder.
"""

import re
import struct
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from rdflib import XSD, Literal, URIRef

from rdflib_granule.xsd.datatypes import INTEGER_BOUNDS
from rdflib_granule.xsd.literals import compare


class Term(NamedTuple):
    text: str
    #: The name of an XSD datatype, another's IRI, "@" and a language, or "IRI".
    type: str

    @property
    def value(self):
        """What must agree. Numbers may be spelt in any way."""
        with suppress(ValueError):
            if self.type == "float":
                return repr(struct.unpack("f", struct.pack("f", float(self.text)))[0]), self.type
            if self.type == "double":
                return repr(float(self.text)), self.type
            if self.type in EXACT:
                return Fraction(self.text), self.type
        return self

    @property
    def node(self):
        if self.type == "IRI":
            return URIRef(self.text)
        if self.type[0] == "@":
            return Literal(self.text, self.type[1:])
        datatype = self.type if ":" in self.type else XSD[self.type]
        return Literal(self.text, datatype=datatype, normalize=False)


class Case(NamedTuple):
    form: str
    operands: tuple[Term, ...]
    ours: Term | None
    theirs: Term | None

    @property
    def types(self):
        return {each.type for each in self.operands}

    @property
    def adds_duration_to_moment(self):
        """Oxigraph needs the moment first, and its optimizer may swap the two."""
        return self.form == "?a + ?b" and self.types & DURATIONS and self.types - DURATIONS

    @property
    def agrees(self):
        return (self.ours and self.ours.value) == (self.theirs and self.theirs.value)


TRUE, FALSE = Term("true", "boolean"), Term("false", "boolean")
INTEGERS = {each.fragment for each in INTEGER_BOUNDS}
EXACT, FLOATING = {*INTEGERS, "decimal"}, {"float", "double"}
DURATIONS = {"duration", "yearMonthDuration", "dayTimeDuration"}
DATE_TIMES = {"dateTime", "dateTimeStamp"}
STRING_SUBTYPES = {"normalizedString", "token", "language", "NMTOKEN", "Name", "NCName"}
BINARIES = {"hexBinary", "base64Binary"}
EQUALITIES = {"?a = ?b", "?a != ?b", "?a IN (?b)"}
ORDERINGS = {"?a < ?b", "?a <= ?b", "?a > ?b", "?a >= ?b"}
TRUTHS = {"!?a", "?a && ?b", "?a || ?b", "IF(?a, 1, 2)"}
REASONS = []


def reason(holds):
    REASONS.append(holds)
    return holds


def exact(term):
    return term.value[0] if term and isinstance(term.value[0], Fraction) else None


def is_large(term):
    number = exact(term)
    return number is not None and (abs(number) >= 2**63 or (number * 10**18).denominator > 1)


@reason
def oxigraph_has_small_numbers(case):
    """XSD 5.4 lets it stop at 64 bits, and at 18 digits after the point."""
    if case.theirs is None:
        numbers = map(exact, case.operands if case.form in ("SUM(?a)", "AVG(?a)") else ())
        overflows = sum(abs(each or 0) for each in numbers) >= 2**63
        return overflows or any(map(is_large, (*case.operands, case.ours)))
    return any(map(is_large, case.operands)) and case.form == "isNumeric(?a)"


@reason
def oxigraph_cuts_quotients_short(case):
    """F&O 4.2 leaves their precision to the implementation."""
    if case.form not in ("?a / ?b", "AVG(?a)") or None in (exact(case.ours), exact(case.theirs)):
        return False
    return abs(exact(case.ours) - exact(case.theirs)) < Fraction(1, 10**18)


@reason
def oxigraph_fails_on_zero_and_a_fraction(case):
    """Their product and their quotient are zero (F&O 4.2)."""
    is_zero = case.form in ("?a * ?b", "?a / ?b") and exact(case.ours) == 0
    return is_zero and "decimal" in case.types and case.theirs is None


@reason
def oxigraph_ignores_bounds(case):
    """300 is no byte (XSD 3.4.19), so it has no value (Query 17.1) and counts as false (17.2.2)."""
    is_refused = case.ours in (None, FALSE) or case.form in TRUTHS
    return Term("300", "byte") in case.operands and is_refused


@reason
def oxigraph_lacks_datatypes(case):
    """Query 17.1 takes in the subtypes of string, and 17.3.1 allows more types."""
    return case.theirs is None and case.types & {*STRING_SUBTYPES, *BINARIES, "anyURI"}


@reason
def oxigraph_lacks_the_leap_day(case):
    """--02-29 is a gMonthDay (XSD 3.3.12)."""
    return case.theirs is None and Term("--02-29", "gMonthDay") in (*case.operands, case.ours)


@reason
def oxigraph_lacks_operators(case):
    """F&O orders booleans (7.2), scales durations (8.4), and XPath B.2 adds in either order."""
    return case.theirs is None and (
        (case.form in ORDERINGS and case.types == {"boolean"})
        or (case.form in ("?a * ?b", "?a / ?b") and case.types & DURATIONS)
        or case.adds_duration_to_moment
    )


@reason
def oxigraph_lacks_casts(case):
    """F&O 19.1.3 casts between all durations, and 19.2 trims a string first."""
    (operand, *_), is_cast = case.operands, case.form.startswith("xsd:")
    is_padded = operand.text != operand.text.strip()
    return (
        is_cast
        and case.theirs is None
        and (is_padded or {operand.type, case.ours.type} <= DURATIONS)
    )


@reason
def oxigraph_goes_beyond_xpath(case):
    """F&O gives a duration no sign operator (8.4), and casts no g-type to another (19.1)."""
    return case.ours is None and (
        (case.form in ("-?a", "+?a") and case.types <= DURATIONS)
        or (case.form.startswith("xsd:g") and case.types <= {"gYearMonth", "gMonthDay"})
    )


@reason
def oxigraph_orders_a_term_with_itself(case):
    """Query 17.3 has no `<` for terms without an order, and NaN <= NaN is false (F&O 4.3)."""
    if case.form not in ORDERINGS or case.operands[0].value != case.operands[1].value:
        return False
    return case.ours == (FALSE if case.operands[0].value[0] == "nan" else None)


@reason
def oxigraph_does_not_compare_nan(case):
    """The answer is false, not an error (F&O 4.3.2)."""
    has_nan = any(each.value[0] == "nan" for each in case.operands)
    return case.form in ORDERINGS and has_nan and (case.ours, case.theirs) == (FALSE, None)


@reason
def oxigraph_equates_durations_that_end_alike(case):
    """400 years always have 146097 days, but XSD 3.3.6.1 leaves the two unordered."""
    texts = {each.text for each in case.operands}
    return case.form in ORDERINGS and texts == {"P400Y", "P146097D"} and case.ours is None


@reason
def oxigraph_lacks_truth_values(case):
    """Query 17.2.2 gives one to a string with a language, and to an ill-typed number."""
    has_one = any(each.type[0] == "@" or each == Term("x", "integer") for each in case.operands)
    return case.form in TRUTHS and has_one and case.theirs is None


@reason
def oxigraph_guesses_without_a_zone(case):
    """Within 14 hours a moment with a zone may equal one without (XSD D.2.1, W3C test date-2)."""
    if case.form not in EQUALITIES or case.ours is not None:
        return False
    moments = [each.text for each in case.operands if each.type.startswith(("date", "time", "g"))]
    return sorted(bool(re.search(r"(Z|[+-]..:..)$", text)) for text in moments) == [False, True]


@reason
def we_compare_dates_with_date_times(case):
    """Query 17.3.1 allows an extension where there was an error."""
    mixed = "date" in case.types and case.types & DATE_TIMES
    return mixed and case.form in EQUALITIES | ORDERINGS and case.ours is not None


@reason
def oxigraph_respells_literals(case):
    """A term keeps its text and its datatype (Query 17.4.1.8, 17.4.2.5 and 17.4.2.7)."""
    first, last = case.operands[0], case.operands[-1]
    if case.form in ("COALESCE(?a)", "xsd:dateTime(?a)", "xsd:time(?a)"):
        return case.ours == first
    return case.ours is not None and case.ours == {
        "STR(?a)": Term(first.text, "string"),
        "DATATYPE(?a)": Term(f"{XSD}{first.type}", "IRI"),
        "sameTerm(?a, ?b)": TRUE if first == last else FALSE,
        "COUNT(DISTINCT ?a)": Term(str(len(set(case.operands))), "integer"),
    }.get(case.form)


@reason
def oxigraph_casts_to_other_strings(case):
    """F&O 19.1.1 has an exponent outside a millionth to a million, and canonical binaries."""
    if case.form != "xsd:string(?a)" or None in (case.ours, case.theirs):
        return False
    [(text, type)] = case.operands
    if type in FLOATING:
        is_same = Term(case.ours.text, type).value == Term(text, type).value
        return is_same and ("E" in case.ours.text) != (1e-6 <= abs(float(text)) < 1e6)
    return type in BINARIES and case.ours.text == (
        text.upper() if type == "hexBinary" else text.replace(" ", "")
    )


@reason
def decimals_of_doubles_differ_in_precision(case):
    """F&O 19.1.2.3 leaves it to the implementation. Ours is the shortest that casts back."""
    if case.form != "xsd:decimal(?a)" or not case.types <= FLOATING or case.ours is None:
        return False
    [operand] = case.operands
    return float(Term(case.ours.text, operand.type).value[0]) == float(operand.value[0])


@reason
def oxigraph_casts_doubles_inexactly(case):
    """The cast to an integer only drops the fraction (F&O 19.1.2.4)."""
    if case.form != "xsd:integer(?a)" or not case.types <= FLOATING or case.ours is None:
        return False
    return exact(case.ours) == int(float(case.operands[0].value[0]))


@reason
def extremes_are_not_unique(case):
    """Query 15.1 does not say how to order what `<` does not."""
    symbol = {"MIN(?a)": "<", "MAX(?a)": ">"}.get(case.form)
    if symbol is None or case.ours not in case.operands:
        return False
    is_beaten = any(compare(each.node, symbol, case.ours.node) for each in case.operands)
    return not is_beaten and "IRI" not in (case.ours.type, case.theirs.type)
