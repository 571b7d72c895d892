"""Whatever befalls a study folder, a run that completes leaves it as a fresh one would be.

The events are drawn from a seed. FISHCOUNT_TEST_SEEDS="2 3 4" tries other sequences.
"""

import os
import random
import shutil
import signal
from collections import Counter

import pytest

from fishcount import api
from fishcount.tables.record.export import csv_text
from lake import STUDY, catches, index_text, page_text, write_catches
from processes import running_step, start, wait_for
from support import read_rows, run_snakemake, write_config

SEEDS = os.environ.get("FISHCOUNT_TEST_SEEDS", "1").split()
ROUNDS = 5


class Folder:
    """A study folder, and what its user knows to be true of it."""

    def __init__(self, path, seed):
        self.path, self.random = path, random.Random(seed)
        self.name = "lake"
        self.history = [{"species": ("dace", "chub"), "years": (2020, 2021), "more": 0}]
        self.made = {}
        """The user's own files, which must stay where they are."""
        self.changed = []
        """What the user saved over our files, which must stay somewhere."""

    def edit(self):
        self._change(more=self.history[-1]["more"] + 1)

    def add_a_year(self):
        years = self.history[-1]["years"]
        self._change(years=(*years, years[-1] + 1))

    def rename_a_species(self):
        self._change(species=("dace", f"chub {len(self.history)}"))

    def undo(self):
        self._change(**self.history[max(len(self.history) - 2, 0)])

    def rename_the_study(self):
        self.name = "mere" if self.name == "lake" else "lake"
        write_config(self.path, {self.name: STUDY})

    def delete_a_file(self):
        if files := self._ours("results/**/*", "reports/**/*"):
            self.random.choice(files).unlink()

    def delete_a_folder(self):
        folders = {parent for file in self._ours("re*/**/*") for parent in file.parents[:3]}
        theirs = [*self.made, *self._holders_of_changes()]
        free = [f for f in sorted(folders) if not any(t.is_relative_to(f) for t in theirs)]
        if free := [f for f in free if self.path in f.parents]:
            shutil.rmtree(self.random.choice(free))

    def change_a_result(self):
        if files := self._ours("results/*/*.*", "reports/**/*.html", "reports/**/*.svg"):
            file = self.random.choice(files)
            self.changed.append(file.read_bytes() + f"my note {len(self.changed)}".encode())
            file.write_bytes(self.changed[-1])

    def archive(self):
        copy = f"archive_{len(self.made)}"
        for source in self.path.glob(f"re*/{self.name}*"):
            target = source.with_stem(copy)
            (shutil.copytree if source.is_dir() else shutil.copy)(source, target)
            files = target.rglob("*") if source.is_dir() else [target]
            self.made |= {file: file.read_bytes() for file in files if file.is_file()}

    def copy_the_folder(self):
        old, self.path = self.path, self.path.with_name(f"{self.path.name}+")
        shutil.copytree(old, self.path, copy_function=shutil.copy)
        self.made = {self.path / file.relative_to(old): v for file, v in self.made.items()}

    def kill_a_run(self):
        self.edit()
        run, step = start(self.path), self.random.choice(["clean", "fit/", "compare/", "report"])
        wait_for(lambda: running_step(run, step) or run.poll() is not None)
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
        run.communicate()

    def kill_a_job_that_is_retried(self):
        self.edit()
        run = start(self.path, "--retries", "1")
        worker = wait_for(lambda: running_step(run, "fit/") or run.poll() is not None)
        if run.poll() is None:
            worker.kill()
        printed, _ = run.communicate()
        assert run.returncode == 0, printed
        self.check()

    def check(self):
        settings = {key: value for key, value in STUDY.items() if key not in ("data", "method")}
        fresh = api.analyse("encounter", catches(**self.history[-1]), **settings)
        for table in ("estimates", "comparison"):
            stored = self.path / f"results/{self.name}/{table}.csv"
            assert stored.read_text() == csv_text(fresh.columns(table), fresh.rows[table])
        diagnostics = read_rows(self.path / f"results/{self.name}/diagnostics.csv")
        assert len(diagnostics) == len(fresh.diagnostics)

        overview = api.render_report(fresh)
        assert overview.headline in index_text(self.path)
        headlines = [overview.headline, *overview.answer["parts"].values()]
        current = []
        for page in self._ours("results/**/*.html", "reports/**/*.html"):
            if page.name != "index.html" and "Out of date" not in page_text(page):
                assert page.is_relative_to(self.path / "reports"), page
                assert any(headline in page_text(page) for headline in headlines), page
                current.append(page)
        assert len(current) == len(headlines)

        assert {file: file.read_bytes() for file in self.made} == self.made
        found = Counter(file.read_bytes() for file in self._holders_of_changes())
        assert found >= Counter(self.changed)

    def _change(self, **changes):
        self.history.append(self.history[-1] | changes)
        write_catches(self.path, catches(**self.history[-1]))

    def _files(self, *patterns):
        files = {file for pattern in patterns for file in self.path.glob(pattern)}
        return sorted(file for file in files if file.is_file() and file not in self.made)

    def _holders_of_changes(self):
        return [file for file in self._files("re*/**/*") if file.read_bytes() in self.changed]

    def _ours(self, *patterns):
        return [file for file in self._files(*patterns) if file.read_bytes() not in self.changed]


EVENTS = [
    *(Folder.edit, Folder.undo, Folder.add_a_year, Folder.rename_a_species),
    *(Folder.rename_the_study, Folder.archive, Folder.copy_the_folder, Folder.delete_a_folder),
    *(Folder.kill_a_run, Folder.kill_a_job_that_is_retried),
    *(Folder.delete_a_file, Folder.change_a_result) * 3,
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_any_sequence_of_events_ends_as_a_fresh_folder_and_loses_nothing(lake, seed):
    folder = Folder(lake, seed)
    events = folder.random.sample(EVENTS, len(EVENTS))
    for turn in range(ROUNDS):
        for event in events[turn::ROUNDS]:
            print(event.__name__)
            event(folder)
        print(run_snakemake(folder.path))
        folder.check()
    assert "Nothing to be done" in run_snakemake(folder.path)
