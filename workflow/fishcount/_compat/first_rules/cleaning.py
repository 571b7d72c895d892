"""What the first release's rules expect the clean step to leave: a stamp, and a longer manifest."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fishcount._compat.first_rules.stamps import fingerprint_of
from fishcount.core.files import read_json, write_json, write_text
from fishcount.pipeline.cache import receipts
from fishcount.pipeline.store.layout import StudyPaths


@contextmanager
def stamping(paths: StudyPaths, token: str) -> Iterator[str]:
    """Goes around the clean step, and gives it the fingerprint that the token stands for."""
    for stamp in paths.steps.glob(paths.stamp("*").name):
        stamp.unlink()
    fingerprint = fingerprint_of(token)
    yield fingerprint
    _spell_out_manifest(paths)
    written = [paths.root / name for name in read_json(paths.receipt("clean"))["files"]]
    receipts.write_receipt(paths, "clean", fingerprint, written)
    for name in {token, fingerprint}:
        write_text(paths.stamp(name), "")


def _spell_out_manifest(paths: StudyPaths) -> None:
    manifest: dict[str, Any] = read_json(paths.manifest)
    for name, fit in manifest["fits"].items():
        spec = read_json(paths.spec(name))["spec"]
        fit |= {"parent": spec["parent"], "has_prior": spec["handoff"] is not None}
    jobs = {name: read_json(paths.period(name)) for name in manifest["periods"]}
    manifest["periods"] = {
        name: {"fits": job["fits"], "follows": job["follows"]} for name, job in jobs.items()
    }
    for name, step in manifest["steps"].items():
        step["output"] = paths.output(name).relative_to(paths.root).as_posix()
    write_json(paths.manifest, manifest)


def is_spelled_out(paths: StudyPaths) -> bool:
    """False once today's rules have cleaned the study."""
    return isinstance(read_json(paths.manifest)["periods"], dict)
