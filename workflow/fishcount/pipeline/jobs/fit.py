"""The hand-off and fit steps. There are many of them, so they import little."""

from pathlib import Path

from fishcount import methods
from fishcount.core.files import read_json, write_json
from fishcount.inference.engines import Attempt
from fishcount.inference.fit import Fit, FitSpec, StanData
from fishcount.inference.netcdf import read_fit, spec_from_json, write_fit
from fishcount.inference.sampling import fit_model
from fishcount.pipeline.cache.receipts import with_receipt
from fishcount.pipeline.store.layout import StudyPaths, executable
from fishcount.pipeline.store.manifest import FitJob, read_manifest


def inherited_prior(method: str, spec: FitSpec, parent: Fit | None) -> StanData:
    hook = methods.fitting_hook(method, "hand_off")
    if hook is None:
        raise TypeError(f"{spec.id} has a hand-off, but {method} has no `hand_off`")
    return dict(hook(spec, parent))


def sample(
    method: str,
    spec: FitSpec,
    attempt: Attempt,
    prior: StanData | None,
    threads: int,
    compiled: Path | None,
) -> Fit:
    hook = methods.fitting_hook(method, "log_likelihood")
    return fit_model(
        spec, attempt, prior=prior, log_likelihood=hook, threads=threads, executable=compiled
    )


def hand_off(paths: StudyPaths, fit_id: str) -> None:
    job: FitJob = read_json(paths.spec(fit_id))
    spec = spec_from_json(job["spec"])
    with with_receipt(paths, f"hand_off/{fit_id}"):
        parent = load_fit(paths, spec.parent, pointwise=False) if spec.parent else None
        write_json(paths.prior(fit_id), inherited_prior(job["method"], spec, parent), indent=2)


def fit(paths: StudyPaths, fit_id: str, threads: int) -> str:
    """Run one fit, and return a line that says how far along the study is."""
    job: FitJob = read_json(paths.spec(fit_id))
    manifest, spec = read_manifest(paths), spec_from_json(job["spec"])
    step, build = f"fit/{fit_id}", manifest["fits"][fit_id]["build"]
    compiled = paths.root / executable(build) if build else None
    with with_receipt(paths, step):
        prior = None if spec.handoff is None else read_json(paths.prior(fit_id))
        result = sample(job["method"], spec, Attempt(**job["attempt"]), prior, threads, compiled)
        write_fit(result, paths.fit(fit_id), manifest["steps"][step]["key"])
    done = sum(paths.fit(other).exists() for other in manifest["fits"])
    verdict = "" if result.diagnostics.ok else ", but it missed the sampler checks"
    return (
        f"fitted {fit_id} in {result.diagnostics.seconds:.1f} s{verdict} "
        f"({done} of {len(manifest['fits'])} fits done)"
    )


def load_fit(paths: StudyPaths, fit_id: str, *, pointwise: bool = True) -> Fit:
    spec = spec_from_json(read_json(paths.spec(fit_id))["spec"])
    key = read_manifest(paths)["steps"][f"fit/{fit_id}"]["key"]
    return read_fit(paths.fit(fit_id), spec, key=key, pointwise=pointwise)
