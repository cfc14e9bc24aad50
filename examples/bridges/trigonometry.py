"""Applies chosen identities to a SymPy expression and leaves the rest of it alone. Needs the `sympy` extra."""

from sympy import cos, exp, sin, symbols

from funlog import Extended, Innermost
from funlog.bridges import rewrite

IDENTITIES = [
    "sin(a_)^2 + cos(a_)^2 :> 1",
    "2 * sin(a_) * cos(a_) :> sin(2 * a)",
]

if __name__ == "__main__":
    x, y = symbols("x y")
    expression = sin(x + y) ** 2 + 2 * exp(y) * sin(x) * cos(x) + cos(x + y) ** 2
    # Extended lets a rule take some of the terms of a sum, or of the factors of a product.
    print(rewrite(expression, Innermost(Extended(IDENTITIES))))
