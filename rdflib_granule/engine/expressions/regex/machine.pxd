cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

# An instruction is an operation and one operand. A jump's operand counts from the jump itself.
cpdef enum Op:
    BYTE  # consume the operand
    CLASS  # consume a character of a class
    SAME  # consume what lies between a slot and the one after it
    SAME_ANY_CASE
    BACK  # step back over so many characters
    JUMP
    PREFER_NEXT  # go on, and jump if that fails
    PREFER_JUMP  # jump, and go on if that fails
    ENTER  # begin a round of a repeat that may consume nothing
    LEAVE  # end that round, and jump if it did consume nothing
    SAVE  # put the position in a slot
    TEXT_START
    TEXT_END
    LINE_START
    LINE_END
    EDGE  # just one of the neighbouring characters is of a class
    NO_EDGE
    PROVIDED  # run what follows as far as its ACCEPT, and jump if it matches
    UNLESS  # likewise, if it does not
    ATOMIC  # like PROVIDED, but keep what it consumed
    ACCEPT

ctypedef struct Instruction:
    Op op
    int32_t operand
    int32_t row  # a fork's first bit among the visits to one position, or -1 if it has none
    uint64_t first[4]  # a bit for each byte that a match from here may begin with

# What to do on a failure: resume at an instruction, or restore the slot `~target`.
ctypedef struct Frame:
    int32_t target
    int32_t idle
    Py_ssize_t position


@cython.final
cdef class Regex:
    cdef Instruction* code
    cdef readonly Py_ssize_t size
    cdef readonly Py_ssize_t groups
    cdef str excerpt
    # The text to look for, if that is all the program does.
    cdef bytes literal
    # Whether every match is at the start of the text.
    cdef bint is_anchored
    cdef Py_ssize_t rows
    # The one byte that every match begins with, or -1.
    cdef int only_first
    cdef list classes
    # What classes have said of characters beyond ASCII, as a direct-mapped cache.
    cdef uint64_t* answers

    # Give the first position of `literal` from a position on, or -1.
    cdef Py_ssize_t find_literal(self, const char* text, Py_ssize_t size, Py_ssize_t at) except -2

    cdef int _load(self, list code) except -1
    cdef void _number_forks(self) noexcept
    cdef void _find_first_bytes(self) noexcept


@cython.final
cdef class Matcher:
    cdef object _execution
    cdef Py_ssize_t _fuel
    cdef Regex _program
    cdef const uint8_t* _text
    cdef Py_ssize_t _size
    cdef Py_ssize_t _steps
    cdef Py_ssize_t _refused_end
    cdef Frame* _stack
    cdef Py_ssize_t _height
    cdef Py_ssize_t _capacity
    cdef uint8_t* _visits
    # After a match, group n runs from slots[2n] to slots[2n + 1]; both are -1 if it took no part.
    cdef Py_ssize_t* slots
    cdef Py_ssize_t _slot_count

    # Turn to a text. `execution.check()` is called now and then, and raises once the time is up.
    cdef int start(self, Regex program, const char* text, Py_ssize_t size, execution) except -1
    # Find the first match in the text, or the one after the last found.
    cdef bint advance(self) except -1
    # Let go of the request, and of the memory that a hard text took.
    cdef void finish(self) noexcept

    cdef Py_ssize_t _run(self, int at, Py_ssize_t position) except -2
    cdef Py_ssize_t _run_apart(self, int at, Py_ssize_t position) except -2
    cdef Py_ssize_t _moved(self, const Instruction* step, Py_ssize_t position) except -2
    cdef bint _holds(self, const Instruction* step, Py_ssize_t position) except -1
    cdef bint _belongs(self, int index, Py_ssize_t position) except -1
    cdef int _grow(self) except -1
    cdef int _refuel(self) except -1
