"""All the memory of one native run. One mapping, whose pages exist once they are used, and is freed as a whole."""

from __future__ import annotations

import ctypes
import mmap
import sys
from contextlib import suppress
from itertools import accumulate

from funlog.compiler.native.coverage import GiveUp
from funlog.compiler.native.jit import Kernel
from funlog.compiler.native.layout import WORD_BYTES, Field
from funlog.compiler.native.vocabulary import Vocabulary
from funlog.resources.memory import address_space_left, memory_to_spare
from funlog.resources.tuples import NamedTuple

_UNIT = 2**21  # every region is a multiple of this, and has this much beyond its room for the work between two checks
_LARGEST_ROOM = 2**33  # an index has 31 bits
_SHARE_OF_ADDRESS_SPACE = 12
_BEYOND_THE_LIMIT = 2**14
_UNRESERVED = 0x4000 if sys.platform == "linux" else 0  # MAP_NORESERVE


class Region(NamedTuple):
    """Addresses. Only `spare` bytes short of `end` are planned for."""

    start: int
    end: int

    @property
    def room(self) -> int:
        return self.end - self.start - _UNIT


class State:
    """`words` are those from the address `s` on: the fields, the records, the constants, and then the nodes."""

    def __init__(self, kernel: Kernel, vocabulary: Vocabulary) -> None:
        self.kernel = kernel
        room = min(memory_to_spare() + 16 * _UNIT, _LARGEST_ROOM)
        if (left := address_space_left()) is not None:
            room = min(room, left // _SHARE_OF_ADDRESS_SPACE)
        constants = range(vocabulary.start, vocabulary.start + len(vocabulary.image))
        nodes = room + WORD_BYTES * constants.stop
        # What waits to be marked is at most each word once, and a portion of roots.
        sizes = [nodes, nodes // WORD_BYTES + _UNIT, nodes + 2 * _UNIT, room, room // 4, room]
        ends = list(accumulate((max(size, 0) // _UNIT + 2) * _UNIT for size in sizes))
        try:
            self._mapping = mmap.mmap(-1, ends[-1], mmap.MAP_PRIVATE | _UNRESERVED)
        except OSError:
            raise GiveUp from None
        self.s = ctypes.addressof(ctypes.c_char.from_buffer(self._mapping))
        regions = [Region(self.s + start, self.s + end) for start, end in zip([0, *ends], ends, strict=False)]
        self.nodes, marks, waiting, self.entries, self.buckets, self.stack = regions
        for region in (self.nodes, self.entries, self.stack):
            self._use_large_pages(region)
        self.words = words = memoryview(self._mapping).cast("q")
        self.marks = memoryview(self._mapping)[marks.start - self.s : marks.end - self.s]
        words[constants.start : constants.stop] = vocabulary.image
        first = (constants.stop // 8 + 1) * 8
        words[Field.FIRST] = words[Field.TOP] = words[Field.CURSOR] = words[Field.LIMIT] = first
        words[Field.LARGEST_ARITY] = vocabulary.largest_arity
        words[Field.MARKS], words[Field.WAITING] = marks.start, waiting.start
        words[Field.ENTRIES], words[Field.BUCKETS] = self.entries.start, self.buckets.start
        for field in (Field.ASK, Field.ALLOCATE, Field.SAME):
            words[field] = kernel.address(field.name.lower())
        words[Field.STACK_LIMIT] = self.stack.end
        words[Field.OTHER_STACK] = self.stack.end - WORD_BYTES * kernel.frame
        for index in range(len(words) - kernel.frame, len(words)):
            words[index] = kernel.address("serve")

    def _use_large_pages(self, region: Region) -> None:
        """They are several times cheaper to touch. Not at the ends, which are all that a short run uses."""
        if sys.platform == "linux":
            with suppress(OSError):
                self._mapping.madvise(mmap.MADV_HUGEPAGE, region.start - self.s + _UNIT, region.room - _UNIT)

    def deepen(self, by: int) -> None:
        """Lets the stack grow by so many bytes, from where it is."""
        limit = self.words[Field.OTHER_STACK] - by
        if self.stack.end - limit > self.stack.room:
            raise GiveUp
        self.words[Field.STACK_LIMIT] = limit

    def wipe_dead_stack(self) -> None:
        """A frame has places that it does not write. Old words there would keep garbage alive."""
        lowest, lowest_in_use = self.words[Field.STACK_LIMIT] - _BEYOND_THE_LIMIT, self.words[Field.OTHER_STACK]
        self.zero(lowest, max(0, lowest_in_use - lowest))
        self.words[Field.STACK_LIMIT] = max(self.words[Field.STACK_LIMIT], lowest_in_use - _BEYOND_THE_LIMIT)

    def take(self, index: int) -> int:
        """Reads a count, and sets it back to 0."""
        count, self.words[index] = self.words[index], 0
        return count

    def zero(self, address: int, size: int) -> None:
        ctypes.memset(address, 0, size)

    def close(self) -> None:
        self.words.release()
        self.marks.release()
        self._mapping.close()
