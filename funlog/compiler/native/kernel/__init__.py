"""The run-time support of compiled rules. It is never run as Python: subset.py turns it into machine code.

Every value is a signed word, and `p[i]` is the word at the address `p + 8 * i`. `s` is the address of the state.
"""
