"""Withdrawing a study's report and all of its parts' at once."""

from fishcount.pipeline.cache.outdated import set_aside
from fishcount.pipeline.store.layout import StudyPaths


def set_aside_with_parts(paths: StudyPaths) -> None:
    for each in [paths, *paths.stored_parts()]:
        set_aside(each)
