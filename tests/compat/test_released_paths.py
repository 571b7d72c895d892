"""Import paths of earlier releases keep working."""

import subprocess
import sys
from importlib import import_module

from fishcount import api
from fishcount._compat.forwarding import homes_of
from fishcount._compat.moved import MOVED


def test_the_old_path_of_a_module_moved_whole_gives_the_module_itself():
    homes = {old: homes_of(f"fishcount.{old}") for old in MOVED}
    whole = {old: found[0] for old, found in homes.items() if len(found) == 1}
    assert len(whole) > 150
    for old, new in whole.items():
        assert import_module(f"fishcount.{old}") is import_module(new)


def test_the_old_path_of_a_split_module_has_the_names_of_each_piece():
    from fishcount.methods.mark_recapture.closed import classical

    assert classical.chapman.__module__ == "fishcount.inference.petersen"
    assert classical.classical_rows.__module__.endswith("compare.closed.classical")


def test_an_old_path_can_be_imported_from_and_run():
    from fishcount.report.render import render_report

    from fishcount import settings

    assert settings.AVERAGE == "average"
    assert callable(render_report)
    command = [sys.executable, "-m", "fishcount.reference"]
    assert subprocess.check_output(command, text=True).startswith("# Config reference")


def test_the_documented_calls_are_there():
    calls = ["analyse", "plan_study", "fit_plan", "open_results", "open_fit", "render_report"]
    assert all(callable(getattr(api, name)) for name in calls)


def test_a_released_proposal_still_takes_a_methods_guess(tmp_path):
    from fishcount.study.proposal import Proposal
    from fishcount.tables.sketch import sketches

    from fishcount.methods.spawner_recruit.guess import guess

    (tmp_path / "a.csv").write_text("year,spawn,recruit,hours\n2001,50,90,2\n2002,70,80,3\n")
    found = Proposal(sketches(tmp_path / "a.csv", "a.csv")[0])
    guess(found)
    assert found.columns["escapement"].value == "spawn"
    assert found.questions[0].line.startswith("escapement_goal")
    assert found.take("effort", found.efforts()).name == "hours"
