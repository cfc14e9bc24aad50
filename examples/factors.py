"""Rules as Python generators: every way to write a number as a product of primes, smallest first."""

from math import isqrt

from funlog import NF, ApplyRuleList, DeclareFunction, rule


@DeclareFunction(pure=True)
def composite(n):
    return any(n % d == 0 for d in range(2, isqrt(n) + 1))


@rule("[before___, n_?composite, after___]", pure=True)
def split(before, n, after):
    for d in range(2, isqrt(n) + 1):
        if n % d == 0:
            yield sorted([*before, d, n // d, *after])


# Every order of splitting ends in the same normal form: that is the fundamental theorem of arithmetic.
print(ApplyRuleList([360], NF(split)))
