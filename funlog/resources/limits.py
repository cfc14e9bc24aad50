"""The size limits, all in one place. docs/limits.md explains them."""

MAX_FILE_BYTES = 256 * 2**20
MAX_INTEGER_BITS = 2**22  # about 1.26 million digits
MAX_ARGUMENTS = 2**24
MAX_STRATEGY_NESTING = 100
MAX_INCLUDE_NESTING = 100
MAX_EVALUATION_DEPTH = 4_000_000
DEFAULT_MEMORY_MIB = 2048  # how much one run may grow the process; FUNLOG_MAX_MEMORY overrides it

# Under a step budget, the units of matching and search allowed between two steps.
MAX_WORK_PER_STEP = 20_000_000
