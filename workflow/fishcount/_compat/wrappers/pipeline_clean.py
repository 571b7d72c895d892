"""The clean step, as the first release's rules call it."""

from typing import Any

from fishcount._compat.first_rules.cleaning import stamping
from fishcount.pipeline.jobs.clean import clean_study
from fishcount.pipeline.store.layout import StudyPaths


def clean(paths: StudyPaths, token: str, stored_settings: dict[str, Any]) -> None:
    """`clean_study`, leaving what the first release's rules look for too."""
    with stamping(paths, token) as fingerprint:
        clean_study(paths, fingerprint, stored_settings, from_config_yaml=True)
