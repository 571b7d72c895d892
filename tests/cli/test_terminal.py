"""The questions on a real pseudo-terminal."""

import os
import re
import select
import subprocess
import sys

import pytest

import field_sheets as sheets
from fishcount.cli import main
from fishcount.pipeline.config import load_config

pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")

ENTER, DOWN, UP, LEFT, CTRL_C = "\r", "\x1b[B", "\x1b[A", "\x1b[D", "\x03"
PATIENCE = 60


class Terminal:
    def __init__(self, *arguments):
        self._end, theirs = pty.openpty()
        self._process = subprocess.Popen(
            [sys.executable, "-m", "fishcount", *map(str, arguments)],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            env=os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"},
        )
        os.close(theirs)
        self._unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        os.close(self._end)

    def expect(self, text):
        """Read on until the text has been shown. Spaces may have been drawn as cursor moves."""
        wanted = text.replace(" ", "").encode()
        while wanted not in (shown := re.sub(rb"\x1b\[[\d;?]*[A-Za-z]|\s", b"", self._unread)):
            assert select.select([self._end], [], [], PATIENCE)[0], shown
            self._unread += os.read(self._end, 65536)
        self._unread = shown.partition(wanted)[2]

    def answer(self, question, *keys):
        self.expect(question)
        self.expect("ask me later")
        os.write(self._end, "".join(keys).encode())

    def exit_code(self):
        return self._process.wait(PATIENCE)


@pytest.fixture
def weir(tmp_path):
    rows = sheets.weir_days().assign(Gate=["north", "south"] * 20, Tide=["in"] * 20 + ["out"] * 20)
    rows.to_csv(tmp_path / "weir.csv", index=False)
    return tmp_path / "weir.csv"


def test_a_wrong_answer_is_taken_back(tmp_path, weir):
    with Terminal("init", tmp_path / "new", "--from", weir) as terminal:
        terminal.answer("What was done in the field?", DOWN, ENTER)
        terminal.answer("marked fish released", LEFT)
        terminal.answer("What was done in the field?", ENTER)
        terminal.answer("Which column is the number of fish?", DOWN, ENTER)
        # Enter on a line that was moved to ticks it, and only the second Enter goes on.
        terminal.answer("separate populations", DOWN, ENTER, ENTER)
        terminal.expect(f"{sheets.weir_days()['Coho'].sum():,} fish counted")
        terminal.expect("fishcount run")
        assert terminal.exit_code() == 0
    study = load_config(tmp_path / "new").studies["new"]
    assert (study.method, study.data.columns) == ("passage", {"date": "Date", "count": "Coho"})
    assert (study.by, study.data.ignore, study.unconfirmed) == (["Tide"], ["Gate"], {})


def test_ctrl_c_leaves_nothing_behind(tmp_path, weir):
    with Terminal("init", tmp_path / "new", "--from", weir) as terminal:
        terminal.answer("What was done in the field?", ENTER)
        terminal.answer("Which column is the number of fish?", CTRL_C)
        terminal.expect("Stopped.")
        assert terminal.exit_code() == 130
    assert not (tmp_path / "new").exists()


def test_init_on_a_study_asks_only_what_is_left(tmp_path, weir):
    main(["init", str(tmp_path / "new"), "--method", "passage", "--from", str(weir)])
    with Terminal("init", tmp_path / "new") as terminal:
        terminal.answer("Which column is the number of fish?", UP, ENTER)  # not sure
        terminal.answer("separate populations", ENTER)
        terminal.expect("fishcount run")
        assert terminal.exit_code() == 0
    assert list(load_config(tmp_path / "new").studies["new"].unconfirmed) == ["data.columns.count"]
