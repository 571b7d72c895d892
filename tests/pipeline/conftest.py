import shutil

import pytest
from filelock import FileLock

from lake import lay_out_lake
from support import REPO, lay_out_study, run_snakemake


def run_once(name, lay_out, tmp_path_factory, worker_id):
    """A study folder after an undisturbed run, made once for all test processes. Read only."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    with FileLock(shared / f"{name}.lock"):
        if not (shared / f"{name}.txt").exists():
            (shared / f"{name}.txt").write_text(run_snakemake(lay_out(shared / name)))
    return shared / name


@pytest.fixture(scope="session")
def finished(tmp_path_factory, worker_id):
    return run_once("finished", lay_out_study, tmp_path_factory, worker_id)


@pytest.fixture(scope="session")
def finished_lake(tmp_path_factory, worker_id):
    return run_once("lake", lay_out_lake, tmp_path_factory, worker_id)


@pytest.fixture
def lake(finished_lake, tmp_path):
    """A copy of the finished study of two species."""
    return shutil.copytree(finished_lake, tmp_path / "lake")


@pytest.fixture
def study(finished, tmp_path):
    """A copy of the finished study, in a folder with an awkward name."""
    return shutil.copytree(finished, tmp_path / "Rivière d'en haut")


@pytest.fixture
def checkout(tmp_path):
    """A copy of the workflow, for tests that change its code."""
    copy = tmp_path / "checkout"
    for name in ("workflow", "stan", "profiles", "envs"):
        shutil.copytree(REPO / name, copy / name)
    shutil.copy(REPO / "Snakefile", copy)
    return copy
