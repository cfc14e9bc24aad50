"""The memo, which can stand between a call and its function. trials.py switches it on.

A look-up is paid from a balance of the function, and a hit earns what the result took. A memo whose balance is spent
switches itself off.
"""

from funlog.compiler.native.kernel.control import ask
from funlog.compiler.native.kernel.equality import NO_TERM, find, identify_row
from funlog.compiler.native.layout import WORD_BYTES, Entry, Field, Record, Request
from funlog.compiler.native.subset import Word, call, jump, least, rule_like, stack_pointer

COST_OF_A_CALL = 10
LARGEST_COST = 2**30
LARGEST_BALANCE = 2**23  # so that old savings do not excuse new losses for long

# A loop looks up its first turns and stores some of them: a later run of it soon comes to one of those.
MOST_TURNS = 1024
UNSTORED_TURNS = 15
MOST_OPEN_TURNS = 4096


@rule_like
def recall(s: Word, depth: Word, own: Word, a0: Word, a1: Word, a2: Word, a3: Word, a4: Word, a5: Word) -> Word:
    a = s + WORD_BYTES * Field.ARGUMENTS
    a[0], a[1], a[2], a[3], a[4], a[5] = a0, a1, a2, a3, a4, a5
    if s[Field.PAUSED]:
        turn_by(s, s[Field.PAUSED], recall_turn)
    s[Field.TURNS] = s[Field.PAUSED] = 0
    entry = look_up(s, own, own + WORD_BYTES * Record.CALL_BALANCE)
    if entry and entry[Entry.VALUE]:
        return entry[Entry.VALUE]
    if entry:
        return compute(s, depth, own, entry)
    own[Record.CALL] = own[Record.CODE]
    return jump(own[Record.CODE], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])


@rule_like
def recall_turn(s: Word, depth: Word, own: Word, a0: Word, a1: Word, a2: Word, a3: Word, a4: Word, a5: Word) -> Word:
    """For a last call, which may take only so much stack."""
    a = s + WORD_BYTES * Field.ARGUMENTS
    a[0], a[1], a[2], a[3], a[4], a[5] = a0, a1, a2, a3, a4, a5
    entry = look_up(s, own, own + WORD_BYTES * Record.TURN_BALANCE)
    if entry and entry[Entry.VALUE]:
        return entry[Entry.VALUE]
    s[Field.TURNS] += 1
    if entry and s[Field.TURNS] > MOST_TURNS:
        s[Field.PAUSED], entry = own, 0
    if not entry:
        turn_by(s, own, own[Record.CODE])
    if not entry or s[Field.TURNS] - 1 & UNSTORED_TURNS or s[Field.OPEN_TURNS] > MOST_OPEN_TURNS:
        return jump(own[Record.CODE], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])
    s[Field.OPEN_TURNS] += 1
    value = compute(s, depth, own, entry)
    s[Field.OPEN_TURNS] -= 1
    return value


def turn_by(s: Word, own: Word, code: Word) -> Word:
    own[Record.TURN] = code
    if not s[Field.WATCHING]:
        own[Record.JUMP] = code
    return 0


def look_up(s: Word, own: Word, balance: Word) -> Word:
    """The entry for a call, or 0 if the balance does not cover it."""
    s[Field.EFFORT] = balance[0] - COST_OF_A_CALL
    number = identify_row(s, own | NO_TERM, s + WORD_BYTES * Field.ARGUMENTS, own[Record.ARITY])
    entry = number - NO_TERM
    if not own[Record.ARITY]:
        entry = find(s, number, 0)
    balance[0] = s[Field.EFFORT]
    if balance[0] < 0:
        return 0
    if entry[Entry.VALUE]:
        s[Field.CLOCK] += entry[Entry.COST]
        s[Field.SAVED] += entry[Entry.COST]
        if balance[0] < LARGEST_BALANCE:
            balance[0] += least(entry[Entry.COST], LARGEST_BALANCE)
    return entry


def compute(s: Word, depth: Word, own: Word, entry: Word) -> Word:
    if stack_pointer() < s[Field.STACK_LIMIT]:
        ask(s, Request.DEEPER, 0, depth)
    a = s + WORD_BYTES * Field.ARGUMENTS
    generation, began = s[Field.GENERATION], s[Field.CLOCK] - s[Field.FUEL]
    value = call(own[Record.CODE], s, depth, own, a[0], a[1], a[2], a[3], a[4], a[5])
    if generation == s[Field.GENERATION]:
        entry[Entry.VALUE] = value
        entry[Entry.COST] = least(s[Field.CLOCK] - s[Field.FUEL] - began, LARGEST_COST)
        s[Field.UNMARKED_ENTRY] = least(s[Field.UNMARKED_ENTRY], entry)
    return value
