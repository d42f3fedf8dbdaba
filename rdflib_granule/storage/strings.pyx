# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""An append-only table that numbers tagged byte strings, with no Python object for each.

Entries lie end to end in one heap, each a 4-byte tag and its text. An open-addressing hash
table finds them: a slot's low bits hold the entry's row plus one, and the bits to spare hold
part of its hash, so that a probe seldom reads an entry in vain. That is 17 to 23 bytes an
entry beside the text. Every method runs under the GIL, which is what makes reading safe while
another thread appends.
"""

cimport cython
from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.string cimport memchr, memcmp, memcpy, memset

from rdflib_granule.succinct.words cimport prefetch as fetch

import os

import numpy as np

from rdflib_granule.errors import IdOutOfRange, LimitExceeded

cdef enum:
    TAG_SIZE = 4
    FIRST_SLOT_COUNT = 16
    # Fewer entries than this stay in the processor's cache anyway.
    CACHED_COUNT = 1 << 12


@cython.final
cdef class Buffer:
    """Bytes that grow at the end. Growing moves them, so hold no pointer across an append."""

    def __dealloc__(self):
        if self.capacity:
            PyMem_RawFree(self.data)

    cdef int reserve(self, Py_ssize_t extra) except -1:
        cdef Py_ssize_t needed = self.size + extra
        if needed <= self.capacity and self.data != NULL:
            return 0
        needed = max(needed, self.capacity + self.capacity // 2, 64)
        cdef char* moved = <char*>PyMem_RawRealloc(self.data, needed)
        if moved == NULL:
            raise MemoryError
        self.data, self.capacity = moved, needed
        return 0

    cdef int append(self, const void* source, Py_ssize_t size) except -1:
        self.reserve(size)
        memcpy(self.data + self.size, source, size)
        self.size += size
        return 0


cdef Buffer borrowed(array):
    """Give a buffer, never to be written to, over the memory of an array."""
    cdef const uint8_t[::1] content = array.view(np.uint8)
    cdef Buffer buffer = Buffer()
    with cython.boundscheck(False):  # An empty array has an address too.
        buffer.data, buffer.size, buffer._lender = <char*>&content[0], content.shape[0], array
    return buffer


cdef object copied(Buffer buffer, dtype):
    return np.frombuffer(buffer.data[:buffer.size] if buffer.size else b"", dtype)


cdef inline uint64_t mix(uint64_t state, uint64_t word) noexcept:
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 32)


cdef inline uint64_t hash_key(uint64_t seed, Entry key) noexcept:
    cdef uint64_t word, state = mix(seed, <uint64_t>key.size << 32 | key.tag)
    cdef Py_ssize_t at = 0
    while at + 8 <= key.size:
        memcpy(&word, key.text + at, 8)
        state = mix(state, word)
        at += 8
    word = 0
    while at < key.size:
        word = word << 8 | <uint8_t>key.text[at]
        at += 1
    return mix(mix(state, word), seed)


cdef inline Entry key_of(Entry entry) noexcept:
    cdef const char* mark = <const char*>memchr(entry.text, NOTE_MARK, entry.size)
    if mark != NULL:
        entry.size = mark - entry.text
    return entry


cdef inline bint has_key(Entry entry, Entry key) noexcept:
    return (
        entry.tag == key.tag
        and (
            entry.size == key.size
            or entry.size > key.size and <uint8_t>entry.text[key.size] == NOTE_MARK
        )
        and memcmp(entry.text, key.text, key.size) == 0
    )


@cython.final
cdef class StringTable:
    """Numbers its entries from `first` up to `limit`; lower numbers are those of `parent`."""

    def __cinit__(self, uint32_t first, uint32_t limit, StringTable parent=None):
        cdef uint64_t start = 0
        self.first, self._limit, self.parent = first, limit, parent
        # A secret seed keeps crafted input from piling onto one slot.
        self._seed = parent._seed if parent is not None else int.from_bytes(os.urandom(8), "big")
        self._heap, self._offsets = Buffer(), Buffer()
        self._offsets.append(&start, sizeof(start))
        self._resize(FIRST_SLOT_COUNT)

    @staticmethod
    def over(uint64_t seed, heap, offsets, slots, *, Guard guard not None):
        """Give an empty table whose parent is the `flattened` one in these mapped arrays."""
        cdef StringTable stored = StringTable(1, STORED_LIMIT)
        stored._heap, stored._offsets = borrowed(heap), borrowed(offsets)
        stored._slots, stored._mask = borrowed(slots), len(slots) - 1
        stored._seed, stored._guard, stored.count = seed, guard, len(offsets) - 1
        stored._limit = stored.stop
        return StringTable(stored.stop, STORED_LIMIT, stored)

    def copy(self):
        """Give a table with the same entries, which grows apart from this one."""
        cdef StringTable copy = StringTable(self.first, self._limit, self)
        copy.parent, copy.count, copy._mask = self.parent, self.count, self._mask
        copy._offsets.size = copy._slots.size = 0
        copy._heap.append(self._heap.data, self._heap.size)
        copy._offsets.append(self._offsets.data, self._offsets.size)
        copy._slots.append(self._slots.data, self._slots.size)
        return copy

    def flattened(self, uint32_t stop):
        """Give the seed, heap, offsets and slots of one table with all entries below `stop`."""
        cdef StringTable flat = StringTable(1, STORED_LIMIT)
        cdef Entry entry
        cdef uint32_t number
        flat._resize(max(1 << (stop // 3 * 4 + 8).bit_length(), FIRST_SLOT_COUNT))
        for number in range(1, stop):
            self.read(number, &entry)
            flat.add(entry)
        heap, offsets = copied(flat._heap, np.uint8), copied(flat._offsets, np.uint64)
        return flat._seed, heap, offsets, copied(flat._slots, np.uint32)

    @property
    def stop(self):
        return self.first + self.count

    @property
    def nbytes(self):
        own = self._heap.size + self._offsets.size + self._slots.size
        return own + (self.parent.nbytes if self.parent is not None else 0)

    cdef uint32_t find(self, Entry key) except? 0:
        """Give the number of the entry with this key, or zero."""
        cdef uint64_t code = hash_key(self._seed, key)
        cdef const uint32_t* slots = <const uint32_t*>self._slots.data
        cdef uint32_t at = <uint32_t>code & self._mask, row
        cdef Entry entry
        while True:
            if self._guard is not None:
                self._guard.check(&slots[at], sizeof(uint32_t))
            if not slots[at]:
                break
            if (slots[at] ^ <uint32_t>(code >> 32)) & ~self._mask == 0:
                row = (slots[at] & self._mask) - 1
                self._read_own(row, &entry)
                if has_key(entry, key):
                    return self.first + row
            at = (at + 1) & self._mask
        return self.parent.find(key) if self.parent is not None else 0

    cdef uint32_t add(self, Entry entry) except 0:
        """Append an entry that `find` did not find, and give its number."""
        if self.first + self.count >= self._limit:
            raise LimitExceeded(f"more than {self._limit - self.first:,} distinct terms")
        if self.count >= self._mask // 4 * 3:
            self._resize(2 * (<uint64_t>self._mask + 1))
        # Reserve first: running out of memory must not leave half an entry.
        self._heap.reserve(TAG_SIZE + entry.size)
        self._offsets.reserve(sizeof(uint64_t))
        self._heap.append(&entry.tag, TAG_SIZE)
        self._heap.append(entry.text, entry.size)
        cdef uint64_t end = self._heap.size
        self._offsets.append(&end, sizeof(end))
        self._place(self.count, entry)
        self.count += 1
        return self.first + self.count - 1

    cdef int read(self, uint32_t number, Entry* entry) except -1:
        """Point `entry` at the stored bytes, which stay put until the next `add`."""
        if number < self.first and self.parent is not None:
            return self.parent.read(number, entry)
        if number < self.first or number - self.first >= self.count:
            raise IdOutOfRange(f"the dictionary has no entry {number}")
        return self._read_own(number - self.first, entry)

    cdef void prefetch(self, const uint32_t* ids, Py_ssize_t count, int shift) noexcept:
        """Have the entries numbered `id >> shift` fetched into the cache, many at a time."""
        cdef const uint64_t* offsets = <const uint64_t*>self._offsets.data
        cdef Py_ssize_t at
        cdef uint32_t row
        for at in range(count if self.count >= CACHED_COUNT else 0):
            row = (ids[at] >> shift) - self.first
            if row < self.count:
                fetch(offsets + row)
        for at in range(count if self.count >= CACHED_COUNT else 0):
            row = (ids[at] >> shift) - self.first
            if row < self.count:
                fetch(self._heap.data + offsets[row])
                fetch(self._heap.data + offsets[row + 1] - 1)
        if self.parent is not None:
            self.parent.prefetch(ids, count, shift)

    cdef int _read_own(self, uint32_t row, Entry* entry) except -1:
        cdef const uint64_t* span = <const uint64_t*>self._offsets.data + row
        if self._guard is not None:
            self._guard.check(span, 2 * sizeof(uint64_t))
            self._guard.check(self._heap.data + span[0], span[1] - span[0])
        memcpy(&entry.tag, self._heap.data + span[0], TAG_SIZE)
        entry.text = self._heap.data + span[0] + TAG_SIZE
        entry.size = span[1] - span[0] - TAG_SIZE
        return 0

    cdef void _place(self, uint32_t row, Entry entry) noexcept:
        cdef uint64_t code = hash_key(self._seed, key_of(entry))
        cdef uint32_t* slots = <uint32_t*>self._slots.data
        cdef uint32_t at = <uint32_t>code & self._mask
        while slots[at]:
            at = (at + 1) & self._mask
        slots[at] = <uint32_t>(code >> 32) & ~self._mask | (row + 1)

    cdef int _resize(self, uint64_t slot_count) except -1:
        cdef Buffer slots = Buffer()
        cdef uint32_t row
        cdef Entry entry
        slots.reserve(slot_count * sizeof(uint32_t))
        slots.size = slot_count * sizeof(uint32_t)
        memset(slots.data, 0, slots.size)
        self._slots, self._mask = slots, <uint32_t>(slot_count - 1)
        for row in range(self.count):
            self._read_own(row, &entry)
            self._place(row, entry)
        return 0

    def export(self, uint32_t start, uint32_t stop):
        """Give the entries numbered [start, stop), each after its length, for `extend`."""
        cdef Buffer out = Buffer()
        cdef Entry entry
        cdef uint32_t number
        cdef uint64_t size
        for number in range(start, stop):
            self.read(number, &entry)
            size = entry.size
            out.append(&size, sizeof(size))
            out.append(&entry.tag, TAG_SIZE)
            out.append(entry.text, entry.size)
        return out.data[:out.size] if out.size else b""

    def extend(self, bytes exported not None):
        cdef const char* at = exported
        cdef const char* end = at + len(exported)
        cdef Entry entry
        cdef uint64_t size
        while at < end:
            if <size_t>(end - at) < sizeof(size) + TAG_SIZE:
                raise IdOutOfRange("the exported entries are cut short")
            memcpy(&size, at, sizeof(size))
            memcpy(&entry.tag, at + sizeof(size), TAG_SIZE)
            entry.text = at + sizeof(size) + TAG_SIZE
            if size > <uint64_t>(end - entry.text):
                raise IdOutOfRange("the exported entries are cut short")
            entry.size = size
            self.add(entry)
            at = entry.text + size
