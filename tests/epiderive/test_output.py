import os
import signal

import pytest

from codegen.banner import BANNER
from epiderive import output
from symbolic import InputError


def version(text):
    return {name: f"# {BANNER}\n{text}".encode() for name in ("generated/m.py", "reports/m/m.tex")}


def tree(root):
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


def test_only_changed_files_are_written(tmp_path):
    assert output.write(tmp_path, version("old")) == list(version("old"))
    inode = (tmp_path / "reports/m/m.tex").stat().st_ino
    files = version("old") | {"generated/m.py": version("new")["generated/m.py"]}
    assert output.write(tmp_path, files) == ["generated/m.py"]
    assert tree(tmp_path) == files
    assert (tmp_path / "reports/m/m.tex").stat().st_ino == inode


@pytest.mark.parametrize("name", ["reports/m/m.tex", "reports/m", "reports/m/m.tex/notes"])
def test_a_file_of_someone_else_stops_all_writing(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True)
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(InputError, match="Nothing was written"):
        output.write(tmp_path, version("new"))
    assert tree(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("link", ["reports", "reports/m", "reports/m/m.tex"])
def test_links_are_not_followed(tmp_path, link):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out" / link).parent.mkdir(parents=True)
    (tmp_path / "out" / link).symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="is a link"):
        output.write(tmp_path / "out", version("new"))
    assert tree(tmp_path) == {}


def test_names_stay_in_the_folder(tmp_path):
    for name in ("generated/../../x.py", str(tmp_path / "x.py")):
        with pytest.raises(InputError, match="outside"):
            output.write(tmp_path / "out", {name: b""})


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("earlier", [version("old"), {}], ids=["again", "first"])
def test_a_failure_halfway_leaves_what_was_there(tmp_path, monkeypatch, step, earlier):
    output.write(tmp_path, earlier)
    real, calls = getattr(os, step), []

    def fail_second(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise OSError("disk full")
        real(*arguments)

    monkeypatch.setattr(os, step, fail_second)
    with pytest.raises(OSError, match="disk full"):
        output.write(tmp_path, version("new"))
    assert tree(tmp_path) == earlier


def test_ctrl_c_waits_until_the_files_agree(tmp_path, monkeypatch):
    output.write(tmp_path, version("old"))
    real = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (real(*paths), signal.raise_signal(signal.SIGINT)))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        output.write(tmp_path, version("new"))
    signal.signal(signal.SIGINT, before)
    assert tree(tmp_path) == version("new")
