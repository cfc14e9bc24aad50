"""Nodes are made in the holes between marked words. Marking is in portions, so that Python can stop between them."""

from funlog.compiler.native.kernel.control import ask
from funlog.compiler.native.layout import ARITY_SHIFT, INDEX_SHIFT, SHAPE_MASK, WIDEST, WORD_BYTES, Field, Request
from funlog.compiler.native.subset import Word, cold, load, store

LINE = 4  # words are free in groups of this many, whose marks are read at once
LONGEST_HOLE = 2048


@cold
def allocate(s: Word, size: Word) -> Word:
    if s[Field.QUOTA] < 0:
        ask(s, Request.COLLECT, 0, 0)
    return find_hole(s, size)


def find_hole(s: Word, size: Word) -> Word:
    """Moves on to the next stretch of unmarked words that has room for a node, and gives the node's index."""
    marks = s[Field.MARKS]
    start = end = s[Field.LIMIT]
    while end - start < size:
        start = end
        while load(32, marks + start):
            start += LINE
        end = start + LINE
        while end - start < size + LONGEST_HOLE and not load(32, marks + end):
            end += LINE
    s[Field.CURSOR], s[Field.LIMIT] = start + size, end
    s[Field.QUOTA] -= end - start
    if end > s[Field.TOP]:
        s[Field.TOP] = end
    return start


def add_roots(s: Word, address: Word, end: Word, on_stack: Word) -> Word:
    """On the stack, all that is left of a node's word may be its index, its offset in bytes, or its address."""
    top, widest = s[Field.TOP], s[Field.LARGEST_ARITY]
    while address < end:
        word = address[0]
        address += WORD_BYTES
        if not word & 3 and 0 < word >> INDEX_SHIFT < top:
            add_root(s, word >> INDEX_SHIFT, word >> ARITY_SHIFT & WIDEST | widest * (word & SHAPE_MASK == 0))
        if on_stack and 0 < word < WORD_BYTES * top:
            add_root(s, word, widest)
            add_root(s, (word >> 3) * (word & 7 == 0), widest)
        if on_stack and 0 < word - s < WORD_BYTES * top:
            add_root(s, word - s >> 3, widest)
    return 0


def add_root(s: Word, index: Word, arity: Word) -> Word:
    if s[Field.FIRST] <= index < s[Field.TOP]:
        s[Field.WAITING][s[Field.HEIGHT]] = index << INDEX_SHIFT | arity << ARITY_SHIFT
        s[Field.HEIGHT] += 1
    return 0


def mark(s: Word, effort: Word) -> Word:
    """Marks what the waiting nodes lead to, for a while. Gives the number that still wait."""
    marks, waiting, height, first = s[Field.MARKS], s[Field.WAITING], s[Field.HEIGHT], s[Field.FIRST]
    marked = 0
    while height and marked < effort:
        height -= 1
        index, arity = waiting[height] >> INDEX_SHIFT, waiting[height] >> ARITY_SHIFT & WIDEST
        place = index + arity + (arity == 0)
        while place > index:  # from the right, so that going down a list takes no room
            place -= 1
            if not load(8, marks + place):
                store(8, marks + place, 1)
                marked += 1
                waiting[height] = word = s[place]
                if not word & 1 and word >> INDEX_SHIFT >= first:
                    height += 1
    s[Field.MARKED] += marked
    s[Field.HEIGHT] = height
    return height
