"""Nodes are not interned. Small terms are compared part by part, and others by numbers from a table."""

from funlog.compiler.native.kernel.control import ask
from funlog.compiler.native.layout import (
    ARITY_SHIFT,
    INDEX_SHIFT,
    SHAPE_MASK,
    WIDEST,
    WORD_BYTES,
    Entry,
    Field,
    Request,
)
from funlog.compiler.native.subset import Word, stack_pointer

LONGEST_COMPARISON = 4096  # beyond this many nodes both sides are numbered, which makes the next comparison quick
COST_OF_A_LOOKUP = 20  # costs are in steps of machine code
NO_TERM = 2  # an entry's address with this bit stands for its pair
ENDLESS = 2**60
MULTIPLIER = 0x1E3779B97F4A7C15


def same(s: Word, left: Word, right: Word) -> Word:
    s[Field.EFFORT] = LONGEST_COMPARISON
    verdict = compare(s, left, right)
    work = LONGEST_COMPARISON - s[Field.EFFORT]
    if work > LONGEST_COMPARISON:
        s[Field.EFFORT] = ENDLESS
        verdict = identify(s, left) == identify(s, right)
        work += ENDLESS - s[Field.EFFORT]
    s[Field.FUEL] -= work
    s[Field.IDLE] += work
    return verdict


def compare(s: Word, left: Word, right: Word) -> Word:
    """Says no when the effort runs out."""
    while left != right:
        s[Field.EFFORT] -= 1
        arity = left >> ARITY_SHIFT & WIDEST
        if (left ^ right) & SHAPE_MASK or left & 1 or not arity or s[Field.EFFORT] < 0:
            return 0
        left, right = left >> INDEX_SHIFT, right >> INDEX_SHIFT
        while arity > 1:
            if not compare(s, s[left], s[right]):
                return 0
            left, right, arity = left + 1, right + 1, arity - 1
        left, right = s[left], s[right]
    return 1


def identify(s: Word, word: Word) -> Word:
    """A number that equal terms share, or 0 when the effort runs out."""
    arity = word >> ARITY_SHIFT & WIDEST
    if word & 1 or not arity:
        return word
    known = find(s, word, 0)
    if not known[Entry.VALUE]:
        if stack_pointer() < s[Field.STACK_LIMIT]:
            ask(s, Request.DEEPER, 0, 0)
        known[Entry.VALUE] = identify_row(s, word & SHAPE_MASK, s + WORD_BYTES * (word >> INDEX_SHIFT), arity)
    return known[Entry.VALUE]


def identify_row(s: Word, number: Word, address: Word, count: Word) -> Word:
    """The number of what `number` stands for, followed by the terms at an address."""
    while count:
        if s[Field.EFFORT] < 0 or not (part := identify(s, address[0])):
            return 0
        number = find(s, number, part) | NO_TERM
        address, count = address + WORD_BYTES, count - 1
    return number


def find(s: Word, left: Word, right: Word) -> Word:
    """The entry for a pair, which is made if there is none."""
    s[Field.EFFORT] -= COST_OF_A_LOOKUP
    bucket = bucket_of(s, left, right)
    entry = bucket[0]
    while entry:
        if entry[Entry.LEFT] == left and entry[Entry.RIGHT] == right:
            return entry
        entry = entry[Entry.NEXT]
    entry = s[Field.NEXT_ENTRY]
    entry[Entry.LEFT], entry[Entry.RIGHT], entry[Entry.VALUE], entry[Entry.NEXT] = left, right, 0, bucket[0]
    bucket[0] = entry
    s[Field.NEXT_ENTRY] = entry + WORD_BYTES * Entry.SIZE
    if entry - s[Field.ENTRIES] >= WORD_BYTES * Entry.SIZE * s[Field.BUCKET_COUNT]:
        ask(s, Request.GROW, 0, 0)
    return entry


def bucket_of(s: Word, left: Word, right: Word) -> Word:
    mixed = (left ^ left >> INDEX_SHIFT) * MULTIPLIER + right
    mixed = (mixed ^ mixed >> INDEX_SHIFT) * MULTIPLIER
    return s[Field.BUCKETS] + WORD_BYTES * (mixed >> INDEX_SHIFT & s[Field.BUCKET_COUNT] - 1)


def fill_buckets(s: Word, entry: Word, end: Word) -> Word:
    while entry < end:
        bucket = bucket_of(s, entry[Entry.LEFT], entry[Entry.RIGHT])
        entry[Entry.NEXT] = bucket[0]
        bucket[0] = entry
        entry += WORD_BYTES * Entry.SIZE
    return 0
