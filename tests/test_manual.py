"""The examples of the README and the docs run as written, and their links lead somewhere."""

import doctest
import re
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path

import pytest
import typer

from epiderive.cli import app
from symbolic.claims import judge
from symbolic.derivation import Derivation
from symbolic.readers import read

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
QUICK = {"show", "check", "export"}  # the other commands are only parsed; their pages run them in Python


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, *languages):
    return [textwrap.dedent(code) for _, kind, code in FENCE.findall(text_of(page)) if kind in languages]


def links(page):
    return re.findall(r'(?:\]\(|(?:src|href)=")(?!https?:)([^)"\s]+)', FENCE.sub("", text_of(page)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    """The arguments of each command, with the output that is shown for it, in which `...` is any text."""
    found = [(line, "...") for code in blocks(page, "sh") for line in code.splitlines()]
    for code in blocks(page, "console", "text"):
        found += [step.split("\n", 1) for step in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]]
    return [(shlex.split(line, True)[1:], shown) for line, shown in found if line.startswith("epiderive ")]


def each_page(having=text_of):
    pages = [page for page in PAGES if having(page)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the files that the examples name."""
    for name in ("examples", "tests/models"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "sir.toml").write_text(blocks(README, "toml")[0], encoding="utf-8")
    rows = (f"{day},{round(2 * 1.09**day)}\n" for day in range(40))
    (tmp_path / "cases.csv").write_text("day,cases\n" + "".join(rows), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@each_page(links)
def test_links_resolve(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - {ROOT / link for link in links(README)} == set()


@each_page(lambda page: blocks(page, "python"))
def test_python_runs_and_its_claims_about_the_example_hold(page, folder):
    names = {"__name__": "manual"}  # so that no cluster starts
    for code in blocks(page, "python"):
        exec(compile(code, page, "exec"), names)
    derivation = Derivation(read(folder / "examples/seir.toml").models[0])
    assert [c.id for c in names.get("claims", ()) if judge(c, derivation).outcome != "holds"] == []


@each_page(lambda page: blocks(page, "toml"))
def test_toml_is_read_and_its_claims_hold(page, folder):
    """A block without equations is a part of the page's model, or else of the README's."""
    whole = blocks(README, "toml")[0]
    for code in blocks(page, "toml"):
        tables = tomllib.loads(code)
        if "equations" in tables:
            whole = text = code
        else:
            text = f"{whole}\n{code}" if "claims" in tables else f'{code}\n[equations]\nX = "-X"\n'
        (path := folder / "block.toml").write_text(text, encoding="utf-8")
        (model,) = read(path, needs_infected=False).models
        derivation = Derivation(model)
        assert [c.id for c in model.claims if judge(c, derivation).outcome != "holds"] == []


@each_page(commands)
def test_commands_are_accepted_and_the_quick_ones_print_what_is_shown(page, folder, capfd, monkeypatch):
    monkeypatch.setattr("epiderive.workers.in_parallel", lambda work, items: [*map(work, items)])
    for (name, *arguments), shown in commands(page):
        if name not in QUICK or arguments[0].endswith((".xml", ".tex")):  # the reader's own files
            typer.main.get_command(app).commands[name].make_context(name, arguments)
            continue
        status = app([name, *arguments], standalone_mode=False)
        printed = capfd.readouterr().out
        assert status == int(shown.startswith("fails")), printed
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
