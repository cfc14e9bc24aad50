"""What Python and machine code agree on: how a term is a word, and where each part of a run's state is.

A word with its lowest bit set is an integer of 63 bits. Any other has a shape in its lower half, so that matching reads
no memory, and in its upper half the index of its arguments, counted in words from the start of the state.

    | index: 32 | arity: 6 | kind: 4 | name: 20 | 00 |

An atom that the rules mention is a shape alone. Any other term that they cannot take apart is a box: a node of one
word, for which Python keeps the term.
"""

from enum import IntEnum, auto

WORD_BYTES = 8
SMALLEST, LARGEST = -(2**62), 2**62 - 1

NAME_SHIFT, KIND_SHIFT, ARITY_SHIFT, INDEX_SHIFT = 2, 22, 26, 32
MOST_NAMES = 2**20
WIDEST = 63
SHAPE_MASK = 2**INDEX_SHIFT - 1


class Kind(IntEnum):
    """The numbers come last, and the two kinds of compound differ only in the lowest bit."""

    COMPOUND = 0
    BOXED_COMPOUND = auto()
    SYMBOL = auto()
    STRING = auto()
    BOOLEAN = auto()
    VARIABLE = auto()
    INTEGER = auto()  # too large for a word
    RATIONAL = auto()
    REAL = auto()


def shape(kind: Kind, name: int = 0, arity: int = 0) -> int:
    return arity << ARITY_SHIFT | kind << KIND_SHIFT | name << NAME_SHIFT


REGISTERS = 6  # arguments that a call passes directly; the others go through `Field.ARGUMENTS`
MOST_ARGUMENTS = 32
MOST_KNOWN = REGISTERS - 1  # a term to be normalised comes with so many of its parts that are normal already


class Field(IntEnum):
    """The words at the start of the state. Those that compiled rules use come first, where they are nearest."""

    FUEL = 0  # steps and other work until the next poll
    IDLE = auto()  # the fuel spent on work that was no step
    STACK_LIMIT = auto()
    CURSOR = auto()  # nodes are made from here
    LIMIT = auto()  # up to here
    ASK = auto()  # the addresses of three functions of the kernel
    ALLOCATE = auto()
    SAME = auto()

    OTHER_STACK = auto()  # where the side that is not running stopped
    REQUEST = auto()
    REPLY = auto()
    NUMBER = auto()  # of the function or errand that a request or reply is about
    DEPTH = auto()  # counts down from 0, so that the collector never takes it for an index

    QUOTA = auto()  # words to hand out until the next collection
    FIRST = auto()  # the nodes below it are the rules' constants
    TOP = auto()  # no node was ever made above it
    LARGEST_ARITY = auto()
    MARKS = auto()  # the address of a byte for each word
    MARKED = auto()  # how many are set
    WAITING = auto()  # the address of the nodes that are still to be marked
    HEIGHT = auto()  # how many they are

    EFFORT = auto()  # what is left for the comparison or look-up that is under way
    ENTRIES = auto()  # the address of the table's first entry
    NEXT_ENTRY = auto()
    UNMARKED_ENTRY = auto()  # the first that changed since the last collection
    BUCKETS = auto()
    BUCKET_COUNT = auto()
    GENERATION = auto()  # how often the table was emptied

    CLOCK = auto()  # less the fuel, this is the work done plus the work that the memo saved
    SAVED = auto()
    TURNS = auto()  # last calls that were looked up since any other call was
    OPEN_TURNS = auto()  # those that wait to store their result
    PAUSED = auto()  # the record of a loop that is not looked up until another call is

    WATCHING = auto()
    WATCHED_DEPTH = auto()
    WATCHED_RECORD = auto()  # 0 while no call is watched for

    # From here on, the fields hold terms.
    VALUE = auto()
    ARGUMENTS = auto()


WATCHED_ARGUMENTS = Field.ARGUMENTS + MOST_ARGUMENTS
RECORDS = WATCHED_ARGUMENTS + MOST_ARGUMENTS  # one for each function, then a count for each rule, then the nodes


class Record(IntEnum):
    """Every call goes through a record, so that code, memo and watch can change while the rules run."""

    CALL = 0  # the address for a call that returns: `CODE`, or the memo
    JUMP = auto()  # for a last call: `TURN`, or the watch for circles
    TURN = auto()  # `CODE`, or the memo for last calls
    CODE = auto()
    NUMBER = auto()
    ARITY = auto()
    CALL_BALANCE = auto()  # each memo is on until its balance is negative
    TURN_BALANCE = auto()
    STUCK = auto()
    SIZE = auto()


def record(number: int) -> int:
    return RECORDS + Record.SIZE * number


class Entry(IntEnum):
    """The table maps a pair of words to an entry, whose address then stands for the pair."""

    LEFT = 0
    RIGHT = auto()
    VALUE = auto()
    COST = auto()
    NEXT = auto()
    SIZE = auto()


class Request(IntEnum):
    """Why machine code stopped."""

    RETURNED = 0
    ERRAND = auto()  # an expression that it cannot compute
    DETOUR = auto()  # a call of a function that has no code
    POLL = auto()
    DEEPER = auto()
    COLLECT = auto()
    GROW = auto()  # the table needs more buckets
    CIRCLE = auto()  # the steps go round for ever


class Reply(IntEnum):
    RESUME = 0
    CALL = auto()  # call a function, and say `RETURNED`
    JUMP = auto()  # end a detour by calling a function
