"""Long normalisations as machine code, printed from the intermediate form and compiled by llvmlite.

policy.py decides when a run moves here, and session.py runs it.
"""
