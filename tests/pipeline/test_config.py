from pathlib import Path
from types import SimpleNamespace

import pytest

from fishcount import methods
from fishcount.cli.reference import reference
from fishcount.core.files import file_sha256
from fishcount.errors import FishcountError
from fishcount.pipeline.config import load_config, validate_config
from fishcount.resources import EXAMPLES
from support import CASES, REPO, needs_cases, small_study


def refusal(config):
    with pytest.raises(FishcountError) as raised:
        validate_config(config)
    return str(raised.value)


def test_every_fault_is_listed_with_its_place_and_the_nearest_key():
    message = refusal(
        {
            "studies": {
                "one": small_study(models={"m": {"likelyhood": "binary"}}, retain=2),
                "two": small_study(method="encountre"),
                "three": {"method": "encounter"},
            }
        }
    )
    assert "studies.one.models.m: unknown key 'likelyhood'; did you mean 'likelihood'?" in message
    assert "studies.one.retain: Input should be less than or equal to 1 (found 2)" in message
    assert "did you mean 'encounter'?" in message
    assert "studies.three.data: is required" in message


@pytest.mark.parametrize("name", ["../up", "a b", 'a"; rm b', "-rf", "", "index"])
def test_a_study_name_that_is_unsafe_in_a_path_is_refused(name):
    assert "studies" in refusal({"studies": {name: small_study()}})


@pytest.mark.parametrize("models", [{"a/b": {}}, {"average": {}}, {"m": {}, "M": {}}, {}])
def test_model_names_are_safe_and_distinct(models):
    assert "studies.s" in refusal({"studies": {"s": small_study(models=models)}})


def test_a_study_overrides_single_sampler_keys():
    given = {
        "sampler": {"seed": 7, "chains": 3},
        "studies": {"s": small_study(sampler={"seed": 8})},
    }
    sampler = validate_config(given).studies["s"].sampler
    assert (sampler.seed, sampler.chains) == (8, 3)


def test_yaml_keeps_names_as_typed_and_refuses_a_repeated_key(tmp_path):
    study = "studies:\n  s:\n    method: encounter\n    data: {files: a.csv}\n    segments: "
    (tmp_path / "config.yaml").write_text(study + "{NO: 1, 010: 2, 3: 4, 1.1: 1, 1.10: 1}")
    assert list(load_config(tmp_path).studies["s"].segments) == ["NO", "010", "3", "1.1", "1.10"]
    (tmp_path / "config.yaml").write_text(study + "{A: 1, A: 2}")
    with pytest.raises(FishcountError, match="'A' is given twice"):
        load_config(tmp_path)


def test_overrides_with_studies_stand_in_for_the_file():
    assert list(load_config(REPO, {"studies": {"only": small_study()}}).studies) == ["only"]


@pytest.mark.parametrize("method", methods.names())
def test_the_root_config_runs_each_methods_example(method):
    for name, example in load_config(EXAMPLES / method).studies.items():
        in_root = load_config(REPO).studies[name].model_dump_json(exclude={"published"})
        assert in_root.replace(f"data/examples/{method}/", "") == example.model_dump_json(
            exclude={"published"}
        )


@needs_cases
@pytest.mark.parametrize("name", ["sandusky", "skagit"])
def test_a_published_study_is_the_case_with_outside_answers(name):
    ours, case = (load_config(folder).studies[name] for folder in (REPO, CASES / name))
    elsewhere = {"credit": True, "download": True, "published": True, "data": {"files"}}
    assert ours.model_dump(exclude=elsewhere) == case.model_dump(exclude=elsewhere)
    published = {file.name: file_sha256(file) for file in (CASES / name).glob(f"{name}_*.csv")}
    assert {Path(file.path).name: file.sha256 for file in ours.download} == published


def test_the_reference_is_current():
    assert (REPO / "docs/config.md").read_text(encoding="utf-8") == reference()


def test_the_name_of_a_device_is_refused_on_windows_alone(monkeypatch):
    config = {"studies": {"CON": small_study(), "river": small_study(models={"aux": {}})}}
    assert validate_config(config).studies.keys() == {"CON", "river"}
    monkeypatch.setattr("fishcount.study.settings.sys", SimpleNamespace(platform="win32"))
    assert "'CON' becomes a folder name, and Windows" in refusal(config)
    del config["studies"]["CON"]
    assert "'aux' becomes a folder name, and Windows" in refusal(config)
