"""Holding every report in the folder against today's data, settings and receipts."""

import os
from collections.abc import Callable
from contextlib import suppress

from fishcount.errors import cannot_replace, explain_os_error, is_refusal
from fishcount.pipeline.cache import receipts
from fishcount.pipeline.cache.outdated import set_aside
from fishcount.pipeline.cache.ownership import Written
from fishcount.pipeline.cache.status import Listing, index_is_current, planned_parts
from fishcount.pipeline.store.layout import INDEX, REPORTS, RESULTS, StudyPaths
from fishcount.pipeline.store.manifest import read_manifest


class Survey:
    """How the folder stands at one moment. Make a new one once anything has been written."""

    def __init__(self, listing: Listing, *, knows_config_yaml: bool = True) -> None:
        self._listing, self._knows_config_yaml = listing, knows_config_yaml
        self._known: dict[StudyPaths, tuple[bool, bool]] = {}

    def is_intact(self, paths: StudyPaths) -> bool:
        """Whether the plan holds, with each step done or not begun."""
        return receipts.progress(paths, self._fingerprint(paths), self._known)[0]

    def holds(self, paths: StudyPaths) -> bool:
        """Whether the report, and every step behind it, is done."""
        return receipts.progress(paths, self._fingerprint(paths), self._known)[1]

    def is_complete(self, paths: StudyPaths) -> bool:
        """Whether the report holds, and none of its files was held up, as by an open workbook."""
        if not self.holds(paths):
            return False
        return not any(Written(own).left_over() for own in [paths, *self._parts(paths)])

    def has_work(self) -> bool:
        """Whether a run has anything to make or to withdraw."""
        if not all(map(self.is_complete, self._studies())):
            return True
        any_stale = any(Written(paths).published() for paths in self._stale_places(self.holds))
        return any_stale or not index_is_current(self._listing)

    def withdraw_stale(self, *, incomplete_too: bool = True) -> dict[str, str]:
        """Set aside each report that does not hold. Returns why a study cannot get a new one."""
        planned = {own for whole in self._studies() for own in [whole, *self._parts(whole)]}
        obstacles = {}
        for paths in self._stale_places(self.is_complete if incomplete_too else self.holds):
            outputs = paths.report_outputs if paths in planned else []
            try:
                if stuck := [f for f in set_aside(paths, outputs) if f in paths.report_outputs]:
                    obstacles[paths.whole] = cannot_replace(stuck)
            except OSError as error:
                if not is_refusal(error):
                    raise
                obstacles[paths.whole] = explain_os_error(error)
        return {study: why for study, why in obstacles.items() if study in self._listing}

    def write_protected(self) -> dict[str, str]:
        """Why each study whose plan must be made again, and may not be, cannot run."""
        return {
            paths.study: cannot_replace([paths.manifest])
            for paths in self._studies()
            if paths.manifest.exists()
            and not os.access(paths.manifest, os.W_OK)
            and not self.is_intact(paths)
        }

    def forget_failures(self) -> None:
        """A new run tries every failed step again."""
        for whole in self._studies():
            for paths in [] if self.is_complete(whole) else [whole, *self._parts(whole)]:
                for step in receipts.failed_steps(paths):
                    with suppress(PermissionError):
                        paths.receipt(step).unlink()

    def _stale_places(self, may_stay: Callable[[StudyPaths], bool]) -> list[StudyPaths]:
        places = {*self._studies(), *stored_places()}
        return [
            paths
            for paths in sorted(places, key=lambda paths: paths.study)
            if self._is_ours_to_judge(paths) and not may_stay(paths)
        ]

    def _is_ours_to_judge(self, paths: StudyPaths) -> bool:
        """A study that only another config file names is left to the runs that use that file."""
        if paths.whole in self._listing:
            return True
        with suppress(OSError, ValueError, AttributeError):
            if not read_manifest(StudyPaths(paths.whole)).get("from_config_yaml", True):
                return False
        return self._knows_config_yaml

    def _studies(self) -> list[StudyPaths]:
        return [StudyPaths(name) for name, about in self._listing.items() if about["fingerprint"]]

    def _parts(self, paths: StudyPaths) -> list[StudyPaths]:
        return planned_parts(paths, self._fingerprint(paths)) if paths.study == paths.whole else []

    def _fingerprint(self, paths: StudyPaths) -> str:
        about = self._listing.get(paths.whole)
        return (about["fingerprint"] or "") if about else ""


def stored_places() -> set[StudyPaths]:
    """Everything that is laid out as a study or a part, users' copies among them."""
    names = set()
    for place in ("*", "*/parts/*"):
        names |= {steps.parent.relative_to(RESULTS) for steps in RESULTS.glob(f"{place}/steps")}
        pages = set(REPORTS.glob(f"{place}.html")) - {INDEX}
        names |= {page.relative_to(REPORTS).with_suffix("") for page in pages}
        figures = REPORTS / "figures"
        names |= {folder.relative_to(figures) for folder in figures.glob(f"{place}/")}
    return {StudyPaths(name.as_posix()) for name in names}
