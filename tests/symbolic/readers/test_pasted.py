"""A file pasted from a PDF gives the model of the clean file."""

import pytest

from symbolic.errors import InputError
from symbolic.readers import read

CLEAN = """infected = ["I"]
constraints = ["mu <= beta_1"]
[equations]
S = "Lambda - beta_1*S*I^2 - mu*S"
I = "beta_1*S*I^2 - mu*I"
[parameters]
Lambda = 1e-2
beta_1 = "2*10^-3"
mu = 0.001
"""
PASTED = {
    "Lambda": "\u039b",
    "beta_1": "\u03b2\u2081",
    "mu*S": "\u00b5\u00b7S",
    "mu": "\u03bc",
    "^2": "\u00b2",
}
PASTED |= {
    "^-3": "\u207b\u00b3",
    "-": "\u2212",
    "*": "\u00d7",
    "<=": "\u2264",
    '"\n': "\u201d\n",
    '= "': "= \u201c",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_pasted_file_is_the_clean_model(tmp_path, encoding):
    text = CLEAN
    for plain, pasted in (PASTED | {" ": "\u00a0", "\n": "\r\n"}).items():
        text = text.replace(plain, pasted)
    (tmp_path / "a.toml").write_text(CLEAN)
    (tmp_path / "b.toml").write_bytes(text.encode(encoding))
    clean, model = (read(tmp_path / name).models[0] for name in ("a.toml", "b.toml"))
    assert (model.written, model.defaults, model.constraints) == (
        clean.written,
        clean.defaults,
        clean.constraints,
    )


def test_text_keeps_its_signs(tmp_path):
    title = "\u201c\u03b2\u201d \u2212 it\u2019s"
    (tmp_path / "a.toml").write_bytes(f'title = "{title}"\n{CLEAN}'.encode())
    assert read(tmp_path / "a.toml").models[0].title == title


def test_two_spellings_of_a_name_are_not_two_parameters(tmp_path):
    (tmp_path / "a.toml").write_bytes(f"{CLEAN}\u03bc = 2\n".encode())
    with pytest.raises(InputError, match="two spellings"):
        read(tmp_path / "a.toml")
