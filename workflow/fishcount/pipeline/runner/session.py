"""The start and end of a run: the lock, withdrawing stale reports, the index and the summary.

Both ends work from the receipts alone, so a run that was killed leaves nothing to undo.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from fishcount.errors import explain_os_error, printable
from fishcount.pipeline.cache import status
from fishcount.pipeline.cache.outdated import delete_results
from fishcount.pipeline.cache.receipts import failures_of
from fishcount.pipeline.cache.survey import Survey, stored_places
from fishcount.pipeline.runner.console import JobFailedError
from fishcount.pipeline.store.layout import SHARED, StudyPaths

if TYPE_CHECKING:
    from filelock import BaseFileLock


class Session:
    def __init__(self, list_studies: Callable[[], status.Listing], knows_config_yaml: bool) -> None:
        self._list_studies, self._knows_config_yaml = list_studies, knows_config_yaml
        self._lock: BaseFileLock | None = None
        self.is_open = False

    @cached_property
    def listing(self) -> status.Listing:
        return self._list_studies()

    @cached_property
    def survey(self) -> Survey:
        """How the folder stood when the jobs were planned."""
        return self._new_survey()

    def obstacle(self, study: str) -> str:
        return self.listing[study].get("obstacle", "")

    def open(self) -> None:
        """Lock the folder, and withdraw every report that no longer holds."""
        self.is_open = True
        try:
            try:
                self._take_lock()
            except OSError:  # results/ may be read-only while the old reports can still be marked
                with suppress(OSError):
                    self._withdraw_stale()
                    status.write_index(self.listing)
                raise
            self._withdraw_stale()
            self._new_survey().forget_failures()
            self.survey = self._new_survey()
            self._note(self.survey.write_protected())
            status.write_index(self.listing)
        except OSError as error:
            stop(explain_os_error(error))

    def close(self, write_overview: Callable[[StudyPaths], None]) -> bool:
        """Bring the reports and the index into line with what was done.

        Returns whether anything but a failed job keeps a study from being up to date.
        """
        self.is_open = False
        for name, now in self._list_studies().items():
            if now["fingerprint"] != self.listing[name]["fingerprint"]:
                self.listing[name] = {**now, "obstacle": status.CHANGED_MEANWHILE}
        with suppress(OSError):  # a job has met the same error, and has said so
            self._note(self._new_survey().withdraw_stale(incomplete_too=False))
        is_hindered = False
        for name, about in self.listing.items():
            paths = StudyPaths(name)
            parts = status.planned_parts(paths, about["fingerprint"] or "")
            failed = [part for part in parts if not part.summary.exists() and failures_of(part)]
            if 0 < len(failed) < len(parts) and not self.obstacle(name):
                with suppress(OSError, JobFailedError):
                    write_overview(paths)  # Snakemake leaves it out once any part has failed
            is_hindered |= bool(self.obstacle(name) or status.left_over(paths, parts))
        with suppress(OSError):
            status.write_index(self.listing)
        self._release_lock()
        return is_hindered

    def delete_output(self, *, dry_run: bool) -> None:
        """Snakemake knows only the declared outputs, and would delete a user's changes too."""
        try:
            if not dry_run:
                self._take_lock()
                status.keep_users_index()
            for paths in sorted(stored_places(), key=lambda paths: paths.study):
                if paths.whole in self.listing:
                    for file in delete_results(paths, dry_run=dry_run):
                        print("Would delete" if dry_run else "Deleting", file.as_posix())
        except OSError as error:
            stop(explain_os_error(error))
        self._release_lock()

    def _new_survey(self) -> Survey:
        return Survey(self.listing, knows_config_yaml=self._knows_config_yaml)

    def _withdraw_stale(self) -> None:
        self._note(self._new_survey().withdraw_stale())

    def _note(self, obstacles: dict[str, str]) -> None:
        for study, why in obstacles.items():
            self.listing[study].setdefault("obstacle", why)

    def _take_lock(self) -> None:
        """Lock the folder, or stop. The system drops the lock when the process dies."""
        from filelock import FileLock, Timeout

        SHARED.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(SHARED / "lock", thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            stop("Another run is working in this folder. Wait for it to end, then run again.")

    def _release_lock(self) -> None:
        if self._lock:
            self._lock.release()


def stop(message: str) -> NoReturn:
    """End with the message alone: Snakemake would put a traceback around any exception."""
    print(printable(message), file=sys.stderr, flush=True)
    os._exit(1)
