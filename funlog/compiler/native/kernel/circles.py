"""The watch for steps that go round in a circle, which can stand between a last call and its function."""

from funlog.compiler.native.kernel.control import ask
from funlog.compiler.native.kernel.equality import same
from funlog.compiler.native.layout import WATCHED_ARGUMENTS, WORD_BYTES, Field, Record, Request
from funlog.compiler.native.subset import Word, call, jump, rule_like


@rule_like
def watch(s: Word, depth: Word, own: Word, a0: Word, a1: Word, a2: Word, a3: Word, a4: Word, a5: Word) -> Word:
    """Notes one last call, and looks for it among those that follow from it. If it ends, one further out is noted."""
    if depth < s[Field.WATCHED_DEPTH] or (s[Field.WATCHED_RECORD] and s[Field.WATCHED_RECORD] != own):
        return jump(own[Record.TURN], s, depth, own, a0, a1, a2, a3, a4, a5)
    a, noted = s + WORD_BYTES * Field.ARGUMENTS, s + WORD_BYTES * WATCHED_ARGUMENTS
    a[0], a[1], a[2], a[3], a[4], a[5] = a0, a1, a2, a3, a4, a5
    left = own[Record.ARITY]
    if s[Field.WATCHED_RECORD]:
        while left and same(s, a[left - 1], noted[left - 1]):
            left -= 1
        if not left:
            ask(s, Request.CIRCLE, 0, depth)
        return jump(own[Record.TURN], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])
    while left:
        left -= 1
        noted[left] = a[left]
    s[Field.WATCHED_RECORD], s[Field.WATCHED_DEPTH] = own, depth
    value = call(own[Record.TURN], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])
    s[Field.WATCHED_RECORD], s[Field.WATCHED_DEPTH] = 0, depth + 1
    return value
