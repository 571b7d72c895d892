"""An edit to the code redoes the steps that run it, and no others."""

import ast
import shutil

import pytest

from fishcount import methods
from fishcount.core.files import read_json
from fishcount.pipeline.cache import keys
from fishcount.pipeline.config import load_config
from fishcount.pipeline.jobs.clean import clean_study
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.resources import EXAMPLES, PACKAGE


def forget_digests():
    for cached in (keys.code_digest, keys.shared_code, keys._own_imports):
        cached.cache_clear()
    keys._source_of.cache_clear()
    keys._method_code.cache_clear()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Has the digests read a copy of the package, and gives a way to edit a file of the copy."""
    copy = tmp_path / "code" / "fishcount"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for module in (keys, methods):
        monkeypatch.setattr(module, "PACKAGE", copy)

    def add_a_line(name):
        assert (copy / name).exists()
        with (copy / name).open("a", encoding="utf-8") as file:
            file.write("EDITED = True\n")
        forget_digests()

    forget_digests()
    yield add_a_line
    forget_digests()


def planned_keys(method, folder):
    """The key of each step that the clean step plans for the method's first example."""
    name, settings = next(iter(load_config(folder).studies.items()))
    sampler = settings.sampler.model_copy(update={"engine": "stanli"})
    settings = settings.model_copy(update={"sampler": sampler})
    fingerprint = keys.study_fingerprint(settings, folder)
    clean_study(StudyPaths(name, folder), fingerprint, settings.model_dump(mode="json"), True)
    found = {}
    for manifest in folder.glob(f"results/{name}/**/manifest.json"):
        for step, planned in read_json(manifest)["steps"].items():
            found[step.partition("/")[0], manifest, step] = planned["key"]
    return found


@pytest.mark.parametrize("method", methods.names())
def test_editing_the_fit_code_refits_and_editing_the_page_does_not(method, edit, tmp_path):
    folder = shutil.copytree(EXAMPLES / method, tmp_path / "study")
    first = planned_keys(method, folder)
    edit(f"methods/{method}/report/page.py")
    second = planned_keys(method, folder)
    assert {step[0] for step in first if first[step] != second[step]} == {"report"}

    # run_forecast samples nothing, so its compare job runs its recursion.
    code, kind = ("drift", "compare") if method == "run_forecast" else ("fitting", "fit")
    edit(f"methods/{method}/fit/{code}.py")
    third = planned_keys(method, folder)
    fits = [step for step in second if step[0] == kind]
    assert fits
    assert all(second[step] != third[step] for step in fits)


def test_an_edit_to_what_the_fit_code_imports_refits_too(edit):
    before = keys.fit_code("removal"), keys.fit_code("encounter")
    edit("methods/removal/fit/quadrature.py")
    assert keys.fit_code("removal") != before[0]
    assert keys.fit_code("encounter") == before[1]


def test_a_module_that_cannot_be_found_raises():
    with pytest.raises(ModuleNotFoundError, match=r"removal\.fit\.gone"):
        keys.code_digest("fishcount.methods.removal.fit.gone")


def test_every_shipped_file_is_in_a_studys_fingerprint(monkeypatch):
    hashed = set()
    monkeypatch.setattr(keys, "_files_digest", lambda *paths: hashed.update(paths))
    forget_digests()
    for method in methods.names():
        settings = next(iter(load_config(EXAMPLES / method).studies.values()))
        keys.study_fingerprint(settings, EXAMPLES / method)
    forget_digests()
    shipped = {path for path in PACKAGE.rglob("[!.]*") if path.is_file() and path.suffix != ".pyc"}
    assert shipped == hashed


def imports_by_parsing(node):
    if isinstance(node, ast.ImportFrom):
        yield node.module
        yield from (f"{node.module}.{name.name}" for name in node.names)
    elif isinstance(node, ast.Import):
        yield from (name.name for name in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from imports_by_parsing(child)


def test_the_patterns_find_every_import_that_pythons_parser_does():
    for path in PACKAGE.rglob("*.py"):
        parsed = set(imports_by_parsing(ast.parse(path.read_bytes())))
        ours = {name for name in parsed if name.startswith("fishcount.") and keys._source_of(name)}
        assert ours - keys._NOT_HASHED == set(keys._own_imports(path)), path
