from sympy import Symbol

from codegen.names import Names


def test_names_stay_distinct_and_legal_names_keep_their_spelling():
    symbols = [Symbol(name) for name in ("β", "beta", "lambda", "λ", "lambda_", "_x", "Λ", "é")]
    names = Names({"lambda"}, symbols)
    given = [names[symbol] for symbol in symbols]
    assert given == ["beta_", "beta", "lambda_2", "lambda_3", "lambda_", "x", "Lambda", "e"]
