"""Machine code runs on a stack of its own, as a coroutine.

For all that it cannot do it stops and asks Python. So errors, interruptions and limits are ordinary Python, and a run
is abandoned by never resuming it.
"""

from funlog.compiler.native.layout import RECORDS, WORD_BYTES, Field, Record, Reply, Request
from funlog.compiler.native.subset import Word, call, cold, jump, rule_like, transfer


def serve(s: Word) -> Word:
    """Makes the calls that Python asks for. At the bottom of the stack it is asked for nothing else, and never ends."""
    while s[Field.REPLY] == Reply.CALL:
        own = s + WORD_BYTES * (RECORDS + Record.SIZE * s[Field.NUMBER])
        a = s + WORD_BYTES * Field.ARGUMENTS
        s[Field.VALUE] = call(own[Record.CALL], s, s[Field.DEPTH], own, a[0], a[1], a[2], a[3], a[4], a[5])
        s[Field.REQUEST] = Request.RETURNED
        transfer(s)
    return s[Field.VALUE]


@cold
def ask(s: Word, request: Word, number: Word, depth: Word) -> Word:
    s[Field.REQUEST], s[Field.NUMBER], s[Field.DEPTH] = request, number, depth
    transfer(s)
    return serve(s)


@rule_like
def detour(s: Word, depth: Word, own: Word, a0: Word, a1: Word, a2: Word, a3: Word, a4: Word, a5: Word) -> Word:
    """Stands in for a function that has no code. Python gives its result, or another call to end with."""
    a = s + WORD_BYTES * Field.ARGUMENTS
    a[0], a[1], a[2], a[3], a[4], a[5] = a0, a1, a2, a3, a4, a5
    value = ask(s, Request.DETOUR, own[Record.NUMBER], depth)
    if s[Field.REPLY] == Reply.RESUME:
        return value
    own = s + WORD_BYTES * (RECORDS + Record.SIZE * s[Field.NUMBER])
    return jump(own[Record.JUMP], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])
