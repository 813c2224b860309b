"""Limits on input, far above real use, so that a mistake is refused at once and does not hang."""

FILE_BYTES = 2_000_000
STATES = 500
NESTING = 50  # brackets, signs and powers within one another
EXPONENT = 1000  # the product of the exponents of nested powers
DIGITS = 300  # of a number's numerator and denominator, so that it fits a float
MACRO_TOKENS = 20_000  # that LaTeX macros may add to a text, beyond ten times its length
