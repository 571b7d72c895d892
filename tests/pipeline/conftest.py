import shutil

import pytest
from filelock import FileLock

from support import REPO, lay_out_study, run_snakemake


@pytest.fixture(scope="session")
def finished(tmp_path_factory, worker_id):
    """A study folder after an undisturbed run, made once for all test processes. Read only."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    folder = shared / "finished"
    with FileLock(shared / "finished.lock"):
        if not (shared / "finished.txt").exists():
            (shared / "finished.txt").write_text(run_snakemake(lay_out_study(folder)))
    return folder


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
