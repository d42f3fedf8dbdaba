# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Runs regular expressions over UTF-8, by backtracking that counts its steps.

1. Each instruction knows the bytes that a match from there may begin with. A search skips to the
   next such byte, and a fork takes only the ways that the next byte leaves open.
2. Once a text has taken many steps, each visit of a fork to a position is noted, and a second one
   fails at once. That makes the time linear in the text. It cannot be done for forks inside
   lookaround or ahead of a back-reference, whose outcome depends on more than the position.
3. Every few thousand steps the deadline is checked, and past `MAX_STEPS` the match is refused.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from libc.string cimport memchr, memcmp, memcpy, memset

from rdflib_granule.storage.utf8 cimport decode, find, is_continuation, width

from rdflib_granule.errors import LimitExceeded

cdef enum:
    # On one text: so many steps, and for each byte so many more and one for each instruction.
    MAX_STEPS = 100_000_000
    MAX_STEPS_A_BYTE = 1000
    MAX_FRAMES = 1 << 24
    KEPT_FRAMES = 1 << 12
    MAX_VISIT_BYTES = 1 << 26
    STEPS_BETWEEN_CHECKS = 4096
    ANSWERS = 1 << 13
    # `find` checks no deadline, so it gets only what it cannot be slow on.
    MAX_LITERAL = 64
    # Two bytes that UTF-8 never has. Among the first bytes, one stands for the end of the text,
    # and the other says that the match need not be at its start.
    END = 0xFF
    ANYWHERE = 0xFE
    NO_MATCH = -1


cdef inline bint begins_with(const Instruction* step, unsigned byte) noexcept:
    return step.first[byte >> 6] >> (byte & 63) & 1


cdef inline uint64_t bit(unsigned byte) noexcept:
    return <uint64_t>1 << (byte & 63)


cdef void* checked(void* memory) except NULL:
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Regex:
    """A compiled regular expression. Threads may share one."""

    def __init__(self, list code, Py_ssize_t groups, str excerpt):
        self.size, self.groups, self.excerpt = len(code), groups, excerpt
        self._load(code)
        self._number_forks()
        self._find_first_bytes()
        self.is_anchored = not begins_with(self.code, ANYWHERE)
        cdef Py_ssize_t start = self.code[0].op == TEXT_START, at = start
        while self.code[at].op == BYTE:
            at += 1
        if start < at <= MAX_LITERAL and at == self.size - 1:
            self.literal = bytes([operand for _, operand in code[start:at]])
        at = 0
        while self.code[at].op == SAVE:
            at += 1
        self.only_first = self.code[at].operand if self.code[at].op == BYTE else -1

    def __dealloc__(self):
        PyMem_Free(self.code)
        PyMem_Free(self.answers)

    cdef Py_ssize_t find_literal(self, const char* text, Py_ssize_t size, Py_ssize_t at) except -2:
        cdef Py_ssize_t wanted = len(self.literal)
        if self.is_anchored:
            size = min(size, wanted)
        cdef Py_ssize_t found = find(text + at, size - at, self.literal, wanted)
        return at + found if found >= 0 else -1

    cdef int _load(self, list code) except -1:
        cdef Instruction* step
        cdef dict indexes = {}
        self.code = step = <Instruction*>checked(PyMem_Calloc(self.size, sizeof(Instruction)))
        for op, operand in code:
            step.op = op
            if step.op == CLASS:
                step.first[0] = operand.ascii & 0xFFFF_FFFF_FFFF_FFFF
                step.first[1] = operand.ascii >> 64
                step.first[3] = ~bit(END)
            elif step.op == BYTE:
                step.first[3] = bit(ANYWHERE)
                step.first[<int>operand >> 6] |= bit(operand)
            if step.op in (CLASS, EDGE, NO_EDGE):
                operand = indexes.setdefault(operand.has, len(indexes))
            step.operand = operand
            step += 1
        self.classes = list(indexes)
        return 0

    cdef void _number_forks(self) noexcept:
        """Give a fork one row of visits for each number of idle rounds that may surround it."""
        cdef Py_ssize_t at, unsafe_before = 0
        cdef int rounds = 0
        cdef Instruction* step
        for at in range(self.size):
            step = self.code + at
            if step.op in (SAME, SAME_ANY_CASE) or (
                step.op == JUMP and at + step.operand < unsafe_before
            ):
                unsafe_before = at + 1
        for at in range(self.size):
            step = self.code + at
            step.row = -1
            rounds += (step.op == ENTER) - (step.op == LEAVE)
            if step.op in (PROVIDED, UNLESS, ATOMIC):
                unsafe_before = max(unsafe_before, at + step.operand)
            elif step.op in (PREFER_NEXT, PREFER_JUMP) and at >= unsafe_before:
                step.row = self.rows
                self.rows += rounds + 1

    cdef void _find_first_bytes(self) noexcept:
        """Spread the first bytes backward from the instructions that consume, to a fixed point."""
        cdef uint64_t first[4]
        cdef Instruction* step
        cdef Py_ssize_t at, word
        cdef bint is_open, goes_on, jumps, changed = True
        while changed:
            changed = False
            for at in reversed(range(self.size)):
                step = self.code + at
                if step.op in (BYTE, CLASS):
                    continue
                is_open = step.op in (SAME, SAME_ANY_CASE, BACK, ATOMIC, ACCEPT)
                memset(first, 0xFF if is_open else 0, sizeof(first))
                goes_on = not is_open and step.op not in (JUMP, PROVIDED, UNLESS)
                jumps = step.op in (JUMP, PREFER_NEXT, PREFER_JUMP, LEAVE, PROVIDED, UNLESS)
                for word in range(4):
                    if goes_on:
                        first[word] |= step[1].first[word]
                    if jumps:
                        first[word] |= step[step.operand].first[word]
                if step.op == TEXT_START:
                    first[3] &= ~bit(ANYWHERE)
                elif step.op == TEXT_END:
                    first[0] = first[1] = first[2] = 0
                    first[3] &= bit(END) | bit(ANYWHERE)
                changed |= memcmp(first, step.first, sizeof(first)) != 0
                memcpy(step.first, first, sizeof(first))


cdef inline int push(Matcher matcher, int target, int idle, Py_ssize_t position) except -1:
    if matcher._height == matcher._capacity:
        matcher._grow()
    matcher._stack[matcher._height] = Frame(target, idle, position)
    matcher._height += 1
    return 0


cdef inline bint visited(uint8_t* visits, uint64_t index) noexcept:
    """Note a visit, and tell whether there was one before."""
    cdef uint8_t before = visits[index >> 3]
    visits[index >> 3] = before | 1 << (index & 7)
    return before >> (index & 7) & 1


cdef inline bint is_loop_on_class(const Instruction* fork) noexcept:
    return fork[1].op == CLASS and fork[2].op == JUMP and fork[2].operand == -2


cdef inline Py_ssize_t forced_rounds(
    const Instruction* fork, const uint8_t* text, Py_ssize_t position, Py_ssize_t size
) noexcept:
    """Pass the ASCII characters that a loop's class takes and that nothing after it can."""
    cdef uint64_t low = fork[1].first[0] & ~fork[3].first[0]
    cdef uint64_t high = fork[1].first[1] & ~fork[3].first[1]
    while position < size and text[position] < 0x80:
        if not (high if text[position] & 64 else low) & bit(text[position]):
            break
        position += 1
    return position


cdef inline Py_ssize_t previous(const uint8_t* text, Py_ssize_t position) noexcept:
    """Step back one character, from the start to NO_MATCH."""
    position -= 1
    while position > 0 and is_continuation(text[position]):
        position -= 1
    return position


@cython.final
cdef class Matcher:
    """The working memory of one thread's matches."""

    def __cinit__(self):
        self._fuel = STEPS_BETWEEN_CHECKS

    def __dealloc__(self):
        PyMem_Free(self._stack)
        PyMem_Free(self._visits)
        PyMem_Free(self.slots)

    cdef int start(self, Regex program, const char* text, Py_ssize_t size, execution) except -1:
        cdef Py_ssize_t count = 2 * program.groups + 2
        if count > self._slot_count:
            self.slots = <Py_ssize_t*>checked(PyMem_Realloc(self.slots, count * sizeof(Py_ssize_t)))
            self._slot_count = count
        self._program, self._execution = program, execution
        self._text, self._size, self._steps = <const uint8_t*>text, size, 0
        self.slots[0], self.slots[1] = -1, 0
        self._fuel -= 1 + (size >> 4)
        if self._fuel < 0:
            self._refuel()
        return 0

    cdef void finish(self) noexcept:
        self._program = self._execution = None
        if self._visits != NULL:
            PyMem_Free(self._visits)
            self._visits = NULL
        if self._capacity > KEPT_FRAMES:
            PyMem_Free(self._stack)
            self._stack, self._capacity = NULL, 0

    cdef bint advance(self) except -1:
        cdef const Instruction* entry = self._program.code
        cdef const uint8_t* text = self._text
        cdef const uint8_t* found
        cdef Py_ssize_t size = self._size, position = self.slots[1], end, index
        cdef uint64_t visit, rows = self._program.rows
        if self._program.literal is not None:
            position = self._program.find_literal(<const char*>text, size, position)
            self.slots[0], self.slots[1] = position, position + len(self._program.literal)
            return position >= 0
        # An empty match is not found twice.
        self._refused_end = position if self.slots[0] == position else -1
        for index in range(2, 2 * self._program.groups + 2):
            self.slots[index] = -1
        self._fuel -= self._program.groups
        if self._visits != NULL:
            # The visits at the end of the last match were no failures.
            for visit in range(position * rows, (position + 1) * rows):
                self._visits[visit >> 3] &= ~(1 << (visit & 7))
            self._fuel -= rows
        cdef bint is_anchored = self._program.is_anchored
        while position <= (0 if is_anchored else size):
            if self._program.only_first >= 0:
                found = <uint8_t*>memchr(text + position, self._program.only_first, size - position)
                if found == NULL:
                    break
                position = found - text
            elif not is_anchored:
                while position < size and (
                    not begins_with(entry, text[position]) or is_continuation(text[position])
                ):
                    position += 1
            self._height = 0
            end = self._run(0, position)
            if end != NO_MATCH:
                self.slots[0], self.slots[1] = position, end
                return True
            position += 1
        return False

    cdef Py_ssize_t _run(self, int at, Py_ssize_t position) except -2:
        """Run from an instruction to its ACCEPT, and give the position there or NO_MATCH."""
        cdef const Instruction* code = self._program.code
        cdef const Instruction* step = code + at
        cdef const Instruction* other
        cdef const uint8_t* text = self._text
        cdef Py_ssize_t size = self._size, floor = self._height, end
        cdef Frame* frame
        cdef unsigned byte
        # How many of the rounds that have been entered have consumed nothing.
        cdef int idle = 0
        while True:
            self._fuel -= 1
            if self._fuel < 0:
                self._refuel()
            byte = text[position] if position < size else END
            if not begins_with(step, byte):
                pass
            elif step.op == BYTE or (step.op == CLASS and byte < 0x80):
                step, position, idle = step + 1, position + 1, 0
                continue
            elif step.op == CLASS:
                if self._belongs(step.operand, position):
                    step, position, idle = step + 1, min(position + width(byte), size), 0
                    continue
            elif step.op in (PREFER_NEXT, PREFER_JUMP):
                if self._visits == NULL and is_loop_on_class(step):
                    end = forced_rounds(step, text, position, size)
                    if end != position:
                        self._fuel -= (end - position) >> 2
                        position, idle = end, 0
                        continue
                if self._visits == NULL or step.row < 0 or not visited(
                    self._visits, <uint64_t>position * self._program.rows + step.row + idle
                ):
                    other = step + (step.operand if step.op == PREFER_NEXT else 1)
                    step += 1 if step.op == PREFER_NEXT else step.operand
                    if not begins_with(step, byte):
                        step = other
                    elif begins_with(other, byte):
                        push(self, other - code, idle, position)
                    continue
            elif step.op == JUMP:
                step += step.operand
                continue
            elif step.op == ACCEPT:
                if position != self._refused_end or at:
                    return position
            elif step.op == SAVE:
                push(self, ~step.operand, 0, self.slots[step.operand])
                self.slots[step.operand] = position
                step += 1
                continue
            elif step.op == ENTER:
                step, idle = step + 1, idle + 1
                continue
            elif step.op == LEAVE:
                step, idle = step + (step.operand if idle else 1), max(idle - 1, 0)
                continue
            elif step.op in (PROVIDED, UNLESS, ATOMIC):
                end = self._run_apart(step + 1 - code, position)
                if (end == NO_MATCH) == (step.op == UNLESS):
                    if step.op == ATOMIC and end != position:
                        position, idle = end, 0
                    step += step.operand
                    continue
            elif step.op in (SAME, SAME_ANY_CASE, BACK):
                end = self._moved(step, position)
                if end != NO_MATCH:
                    step, position, idle = step + 1, end, idle if end == position else 0
                    continue
            elif self._holds(step, position):
                step += 1
                continue
            while True:
                if self._height == floor:
                    return NO_MATCH
                self._height -= 1
                frame = self._stack + self._height
                if frame.target >= 0:
                    break
                self.slots[~frame.target] = frame.position
            step, position, idle = code + frame.target, frame.position, frame.idle

    cdef Py_ssize_t _run_apart(self, int at, Py_ssize_t position) except -2:
        """Run a part that is never backtracked into. Its slots are still restored on a failure."""
        cdef Py_ssize_t index, kept = self._height
        cdef Py_ssize_t end = self._run(at, position)
        for index in range(kept, self._height):
            if self._stack[index].target < 0:
                self._stack[kept] = self._stack[index]
                kept += 1
        self._height = kept
        return end

    cdef Py_ssize_t _moved(self, const Instruction* step, Py_ssize_t position) except -2:
        """Move as a back-reference or BACK does, and give the position or NO_MATCH."""
        cdef const uint8_t* text = self._text
        cdef Py_ssize_t start, stop
        cdef str this, that
        if step.op == BACK:
            self._fuel -= step.operand
            for _ in range(step.operand):
                position = previous(text, position)
            return max(position, <Py_ssize_t>NO_MATCH)
        start, stop = self.slots[step.operand], self.slots[step.operand + 1]
        while start < stop:
            self._fuel -= 1
            if position >= self._size:
                return NO_MATCH
            if step.op == SAME:
                if text[start] != text[position]:
                    return NO_MATCH
                start, position = start + 1, position + 1
                continue
            this = chr(decode(text + start, stop - start))
            that = chr(decode(text + position, self._size - position))
            if this != that and this.lower() != that.lower() and this.upper() != that.upper():
                return NO_MATCH
            self._fuel -= 16
            start, position = start + width(text[start]), position + width(text[position])
        return min(position, self._size)

    cdef bint _holds(self, const Instruction* step, Py_ssize_t position) except -1:
        """Test an assertion. A line break at the very end begins no further line."""
        cdef bint after_break = position > 0 and self._text[position - 1] == b"\n"
        cdef bint at_end = position == self._size
        if step.op == TEXT_START:
            return position == 0
        if step.op == TEXT_END:
            return at_end
        if step.op == LINE_START:
            return position == 0 or (after_break and not at_end)
        if step.op == LINE_END:
            return not after_break if at_end else self._text[position] == b"\n"
        cdef bint left = position and self._belongs(step.operand, previous(self._text, position))
        cdef bint right = not at_end and self._belongs(step.operand, position)
        return (left != right) == (step.op == EDGE)

    cdef bint _belongs(self, int index, Py_ssize_t position) except -1:
        """Tell whether the character at a position is of a class, asking the class only once."""
        if self._program.answers == NULL:
            self._program.answers = <uint64_t*>checked(PyMem_Calloc(ANSWERS, sizeof(uint64_t)))
        cdef int code = decode(self._text + position, self._size - position)
        cdef uint64_t* answer = self._program.answers + (code + 1237 * index) % ANSWERS
        cdef uint64_t question = <uint64_t>(index + 1) << 21 | code
        cdef bint belongs
        if answer[0] >> 1 == question:
            return answer[0] & 1
        self._execution.check()
        belongs = self._program.classes[index](chr(code))
        answer[0] = question << 1 | belongs
        return belongs

    cdef int _grow(self) except -1:
        cdef Py_ssize_t capacity = max(32, 2 * self._capacity)
        if capacity > MAX_FRAMES:
            raise LimitExceeded(
                f"the regular expression {self._program.excerpt} leaves more than "
                f"{<int>MAX_FRAMES:,} choices open in a text of {self._size:,} bytes"
            )
        self._stack = <Frame*>checked(PyMem_Realloc(self._stack, capacity * sizeof(Frame)))
        self._capacity = capacity
        return 0

    cdef int _refuel(self) except -1:
        self._steps += STEPS_BETWEEN_CHECKS - self._fuel
        self._fuel = STEPS_BETWEEN_CHECKS
        PyErr_CheckSignals()
        self._execution.check()
        cdef Py_ssize_t most = MAX_STEPS + (MAX_STEPS_A_BYTE + self._program.size) * self._size
        if self._steps > most:
            raise LimitExceeded(
                f"the regular expression {self._program.excerpt} takes more than "
                f"{most:,} steps on a text of {self._size:,} bytes"
            )
        cdef Py_ssize_t needed = self._program.rows * (self._size + 1) // 8 + 1
        if self._visits == NULL and needed <= MAX_VISIT_BYTES and (
            self._steps > 2 * STEPS_BETWEEN_CHECKS + 8 * self._size + needed // 64
        ):
            self._visits = <uint8_t*>checked(PyMem_Calloc(needed, 1))
        return 0
