"""The commands and the Python in the manual run as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

from support import REPO


def code_of(page, language):
    text = (REPO / "docs" / page).read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


def output_of(*command, cwd):
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    run = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_tutorial_and_the_notebook_examples(tmp_path):
    printed = output_of("bash", "-ec", code_of("tutorial.md", "sh"), cwd=tmp_path)
    assert "1 event in 2023" in printed
    first, second = printed.split("All studies:")[:2]
    assert "mill_creek: In 2024 there were about" in first
    assert re.findall(r"fitting (\S+)", second) == ["by_reach/2025"]
    assert "mill_creek: In 2025 there were about" in second

    code = code_of("python.md", "python")
    assert "log_density[Lower]" in output_of(
        sys.executable, "-c", code, cwd=tmp_path / "mill-creek"
    )
