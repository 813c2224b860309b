import shutil
import signal
import sys
from pathlib import Path

import pytest

from epiderive.cli import main

SEIR = Path(__file__).parents[2] / "examples" / "seir.toml"
SIS = 'infected = ["I"]\n[equations]\nS = "g*I - b*S*I + m - m*S"\nI = "b*S*I - (g + m)*I"\n'
SIS += "[parameters]\nb = 3\ng = 1\nm = 1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """`run(*arguments)` gives the exit status, the output and the errors, in a folder with two models."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(SEIR, "seir.toml")
    Path("sis.toml").write_text(SIS)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["epiderive", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capfd.readouterr()

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)
