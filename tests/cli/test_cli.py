import pytest

from fishcount import methods
from fishcount.cli import main
from fishcount.methods.examples import example_files
from fishcount.resources import EXAMPLES
from support import lay_out_study


@pytest.mark.parametrize("method", methods.names())
def test_init_makes_a_folder_that_passes_check(method, tmp_path, capsys):
    assert main(["init", str(tmp_path / "new"), "--method", method]) == 0
    assert main(["check", str(tmp_path / "new")]) == 0
    assert "is ready to run" in capsys.readouterr().out
    assert not (tmp_path / "new/results").exists()


@pytest.mark.parametrize("method", methods.names())
def test_simulated_examples_are_what_the_simulator_gives(method):
    stored = {file.name: file.read_text("utf-8") for file in (EXAMPLES / method).iterdir()}
    assert stored | example_files(method) == stored


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init", str(tmp_path), "--method", "encounter"]) == 1
    assert "already has config.yaml" in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["config.yaml"]


def test_check_shows_how_a_file_was_read_and_lists_its_problems_together(tmp_path, capsys):
    file = lay_out_study(tmp_path) / "field/survey.csv"
    file.write_text(file.read_text() + "2022-11-01,A,300,1O1\n2022-11-02,TBD,300,1\n")
    before = file.read_bytes()
    assert main(["check", "-d", str(tmp_path)]) == 1
    printed = capsys.readouterr().out
    for expected in ("field/survey.csv", "UTF-8", "comma", "line 92", "1O1", "line 93", "TBD"):
        assert expected in printed
    assert file.read_bytes() == before
