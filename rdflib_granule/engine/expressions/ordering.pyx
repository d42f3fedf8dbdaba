# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""ORDER BY: of all rows, or of only the first few. Rows with equal keys keep their order."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.program cimport BATCH, Batches, Program
from rdflib_granule.engine.expressions.retention cimport Retained
from rdflib_granule.engine.expressions.rows cimport (
    Columns,
    contents,
    new_ids,
    new_positions,
    zero_extended,
)
from rdflib_granule.storage.ids cimport KIND_BITS
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.xsd.order cimport GREATER, LESS, SAME, collate, sort_prefix
from rdflib_granule.xsd.value cimport IRI, STRING, Value

from rdflib_granule.engine.expressions.rows import RowSet

# A value to be sorted. Most comparisons need only the prefix.
ctypedef struct Item:
    uint64_t prefix
    const Value* value


cdef inline bint precedes(const Item* one, const Item* other) except -1:
    if one.prefix != other.prefix:
        return one.prefix < other.prefix
    return collate(one.value, other.value) == LESS


cdef int merge_sort(Evaluator evaluator, Item* items, Item* spare, Py_ssize_t count) except -1:
    if count < 2:
        return 0
    cdef Py_ssize_t half = count // 2, left = 0, right = half
    cdef bint takes_right
    merge_sort(evaluator, items, spare, half)
    merge_sort(evaluator, items + half, spare, count - half)
    if count > 64:
        evaluator.spend(count // 4)
    if not precedes(&items[half], &items[half - 1]):
        return 0
    memcpy(spare, items, half * sizeof(Item))
    while left < half and right < count:
        takes_right = precedes(&items[right], &spare[left])
        items[left + right - half] = (&items[right] if takes_right else &spare[left])[0]
        right += takes_right
        left += not takes_right
    memcpy(items + left + right - half, spare + left, (half - left) * sizeof(Item))
    return 0


cdef Py_ssize_t shared_start(const Value* values, Py_ssize_t count) noexcept:
    """Give how many bytes all begin with, if all are IRIs or all are strings, and else zero."""
    cdef Py_ssize_t at, same, size = values[0].size
    if values[0].kind != IRI and values[0].kind != STRING:
        return 0
    for at in range(1, count):
        if values[at].kind != values[0].kind:
            return 0
        same, size = 0, min(size, values[at].size)
        while same < size and values[at].text[same] == values[0].text[same]:
            same += 1
        size = same
    return size


cdef uint64_t bytes_from(const Value* value, Py_ssize_t start) noexcept:
    cdef uint64_t word = 0
    cdef Py_ssize_t at
    for at in range(start, start + 8):
        word = word << 8 | (<uint8_t>value.text[at] if at < value.size else 0)
    return word


cdef int rank(Evaluator evaluator, object distinct, bint descending, uint32_t* ranks) except -1:
    """Number some terms in their order, from zero. Equal values get one number."""
    cdef Py_ssize_t at, count = len(distinct)
    cdef const uint32_t* ids = <const uint32_t*>contents(distinct)
    cdef Buffer memory = Buffer()
    memory.reserve(count * (sizeof(Value) + 2 * sizeof(Item)))
    cdef Value* values = <Value*>memory.data
    cdef Item* items = <Item*>(values + count)
    cdef uint32_t place = 0
    evaluator.arena.clear()
    for at in range(count):
        if at % BATCH == 0:
            evaluator.spend(BATCH)
            evaluator.terms.tails.prefetch(ids + at, min(count - at, BATCH), KIND_BITS)
        evaluator.read(&values[at], ids[at])
    cdef Py_ssize_t start = shared_start(values, count)
    for at in range(count):
        items[at].value = &values[at]
        items[at].prefix = bytes_from(&values[at], start) if start else sort_prefix(&values[at])
    merge_sort(evaluator, items, items + count, count)
    for at in range(count):
        place += at and precedes(&items[at - 1], &items[at])
        ranks[items[at].value - values] = count - 1 - place if descending else place
    evaluator.arena.clear()
    return 0


def sorted_rows(Evaluator evaluator not None, keys, descending, Py_ssize_t size):
    """Give the positions of a table's rows in order, given a column of ids for each key.

    The distinct terms of each key are ranked, and the rows are then sorted by counting.
    """
    cdef int64_t* rows
    cdef int64_t* moved
    cdef int64_t* starts
    cdef uint32_t* ranks
    cdef const uint32_t* numbers
    cdef Py_ssize_t at, count
    order, other_order = new_positions(size, &rows), new_positions(size, &moved)
    for at in range(size):
        rows[at] = at
    if size < 2:
        return order
    for ids, is_descending in zip(keys[::-1], descending[::-1], strict=True):
        numbered, firsts = RowSet(1, evaluator.terms).add([ids], size)
        numbers, count = <const uint32_t*>contents(numbered), len(firsts)
        _ranks_owner, starts_owner = new_ids(count, &ranks), Buffer()
        rank(evaluator, ids.take(firsts), is_descending, ranks)
        starts = <int64_t*>zero_extended(starts_owner, (count + 1) * sizeof(int64_t))
        for at in range(size):
            starts[ranks[numbers[at]] + 1] += 1
        for at in range(count):
            starts[at + 1] += starts[at]
        for at in range(size):
            moved[starts[ranks[numbers[rows[at]]]]] = rows[at]
            starts[ranks[numbers[rows[at]]]] += 1
        order, other_order, rows, moved = other_order, order, moved, rows
    return order


# A row in the heap: its place among the retained ones, and how many rows came before it.
ctypedef struct Entry:
    int64_t place, arrival


@cython.final
cdef class TopRows:
    """The first `limit` rows of `width` ids, by the keys that a program gives.

    They lie in a heap with the last of them on top, so most rows cost one comparison.
    """

    cdef Evaluator _evaluator
    cdef Program _program
    cdef bytes _descending
    cdef Py_ssize_t _limit, _width, _key_count, _count, _seen
    cdef Retained _keys
    cdef Buffer _rows, _heap

    def __cinit__(
        self,
        Evaluator evaluator not None,
        Program program not None,
        descending,
        Py_ssize_t width,
        Py_ssize_t limit,
    ):
        self._evaluator, self._program, self._descending = evaluator, program, bytes(descending)
        self._width, self._limit, self._key_count = width, limit, len(program.roots)
        self._keys, self._rows, self._heap = Retained(), Buffer(), Buffer()
        if len(self._descending) != self._key_count or limit < 1:
            raise ValueError("needs a direction for each key, and a limit above zero")

    def add(self, inputs, columns, Py_ssize_t size):
        """Take some rows: the program's inputs, and the columns to be kept."""
        cdef Batches batches = Batches(self._program, self._evaluator, inputs, size)
        cdef Columns table = Columns(columns, size)
        cdef Py_ssize_t key, row, stride = batches.batch.stride
        cdef const Value* keys = NULL
        cdef const Value* candidate
        if table.count != self._width:
            raise ValueError(f"a row has {table.count} ids, not {self._width}")
        self._make_room(min(self._count + size, self._limit))
        cdef Entry* heap = <Entry*>self._heap.data
        while batches.advance():
            # The columns of the keys lie one after another.
            for key in reversed(range(self._key_count)):
                keys = batches.values(key)
            for row in range(batches.start, batches.stop):
                candidate = keys + batches.places[row - batches.start]
                if self._count < self._limit:
                    heap[self._count] = Entry(self._count, self._seen + row)
                    self._store(self._count, candidate, stride, table, row)
                    self._count += 1
                    if self._count == self._limit:
                        self._heapify()
                elif self._order(candidate, stride, heap[0].place) == LESS:
                    heap[0].arrival = self._seen + row
                    self._store(heap[0].place, candidate, stride, table, row)
                    self._sink(0, self._count)
            self._keys.collect()
        self._seen += size

    def columns(self):
        """Give the columns of the rows in order, and how many rows they have. Call it once."""
        cdef Entry* heap = <Entry*>self._heap.data
        cdef const uint32_t* rows = <const uint32_t*>self._rows.data
        cdef uint32_t* ids
        cdef Py_ssize_t at, column
        if self._count < self._limit:
            self._heapify()
        for at in reversed(range(1, self._count)):
            heap[0], heap[at] = heap[at], heap[0]
            self._sink(0, at)
        columns = []
        for column in range(self._width):
            columns.append(new_ids(self._count, &ids))
            for at in range(self._count):
                ids[at] = rows[heap[at].place * self._width + column]
        return columns, self._count

    cdef int _make_room(self, Py_ssize_t count) except -1:
        zero_extended(self._rows, count * self._width * sizeof(uint32_t))
        zero_extended(self._heap, count * sizeof(Entry))
        return self._keys.extend(count * self._key_count)

    cdef int _store(
        self, Py_ssize_t place, const Value* keys, Py_ssize_t stride, Columns table, Py_ssize_t row
    ) except -1:
        cdef Py_ssize_t at
        for at in range(self._key_count):
            self._keys.put(place * self._key_count + at, keys + at * stride)
        for at in range(self._width):
            (<uint32_t*>self._rows.data)[place * self._width + at] = table.ids[at][row]
        return 0

    cdef int _order(self, const Value* keys, Py_ssize_t stride, Py_ssize_t place) except -1:
        """Compare some keys with those of a retained row."""
        cdef const Value* retained = self._keys.values + place * self._key_count
        cdef Py_ssize_t at
        cdef int outcome
        for at in range(self._key_count):
            outcome = collate(keys + at * stride, retained + at)
            if outcome != SAME:
                return outcome ^ (LESS | GREATER) if self._descending[at] else outcome
        return SAME

    cdef bint _follows(self, Entry one, Entry other) except -1:
        cdef const Value* keys = self._keys.values + one.place * self._key_count
        cdef int outcome = self._order(keys, 1, other.place)
        return outcome == GREATER or outcome == SAME and one.arrival > other.arrival

    cdef int _heapify(self) except -1:
        cdef Py_ssize_t at
        for at in reversed(range(self._count // 2)):
            self._sink(at, self._count)
        return 0

    cdef int _sink(self, Py_ssize_t at, Py_ssize_t count) except -1:
        cdef Entry* heap = <Entry*>self._heap.data
        cdef Py_ssize_t child = 2 * at + 1
        while child < count:
            child += child + 1 < count and self._follows(heap[child + 1], heap[child])
            if not self._follows(heap[child], heap[at]):
                break
            heap[at], heap[child] = heap[child], heap[at]
            at, child = child, 2 * child + 1
        return self._evaluator.spend(4)
