import pytest

from codegen.banner import BANNER
from codegen.latex import render
from codegen.report.document import Document
from codegen.report.writing import say
from epiderive import pdf

needs_tex = pytest.mark.skipif(not pdf.find_engine(), reason="needs a TeX engine")


@needs_tex
def test_a_pdf_has_the_banner_and_the_same_bytes_each_time():
    files = render(Document("r", "Title", "", (say("Words."),), ()))
    built = pdf.build_pdf(files, "r.tex")
    assert built.startswith(b"%PDF")
    assert BANNER.encode() in built
    assert built == pdf.build_pdf(files, "r.tex")


@needs_tex
def test_a_failure_quotes_tex():
    with pytest.raises(pdf.PdfError, match=r"(?s)failed on r\.tex.*Undefined control sequence"):
        pdf.build_pdf({"r.tex": r"\documentclass{article}\begin{document}\nosuch\end{document}"}, "r.tex")


@needs_tex
def test_a_run_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(pdf, "_SECONDS", 0.3)
    with pytest.raises(pdf.PdfError, match="did not finish"):
        pdf.build_pdf({"r.tex": r"\def\a{\a}\a"}, "r.tex")


def test_without_an_engine_the_message_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert pdf.find_engine() is None
    with pytest.raises(pdf.PdfError, match="texlive-latex-recommended"):
        pdf.build_pdf({"r.tex": ""}, "r.tex")


def test_a_pdf_knows_its_sources(tmp_path):
    path, old, new = tmp_path / "m.pdf", {"m.tex": b"old"}, {"m.tex": b"new"}
    path.write_bytes(pdf.stamped(b"%PDF-1.5\nstartxref\n9\n%%EOF\n", old))
    assert pdf.is_current(path, old)
    assert not pdf.is_current(path, new)
    assert path.read_bytes().endswith(b"\nstartxref\n9\n%%EOF\n")
