"""python -m benchmarks.calibration [METHOD ...] [--wrong] [--replicates N] [--jobs N]"""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np
from scipy import stats

from fishcount import methods

LEVEL = 0.01
"""The chance that a calibrated method fails, shared between its quantities."""


def rank_shares(method: str, wrong: bool, seed: int) -> tuple[bool, dict[str, float]]:
    """For each quantity, the share of the posterior below the truth: uniform if calibrated."""
    rng = np.random.default_rng([seed, wrong])
    ok, found = import_module(f"benchmarks.calibration.{method}").replicate(rng, wrong)
    shares = {}
    for name, (truth, draws) in found.items():
        below, tied = np.sum(draws < truth), np.sum(draws == truth)
        shares[name] = float((below + rng.uniform() * (tied + 1)) / (np.size(draws) + 1))
    return ok, shares


def uniformity(shares: np.ndarray) -> float:
    """The p-value of a chi-squared test on ten bins."""
    return float(stats.chisquare(np.histogram(shares, bins=10, range=(0, 1))[0]).pvalue)


def calibrate(method: str, wrong: bool, replicates: int | None, jobs: int) -> bool:
    replicates = replicates or import_module(f"benchmarks.calibration.{method}").REPLICATES
    with ProcessPoolExecutor(jobs) as pool:
        runs = list(pool.map(partial(rank_shares, method, wrong), range(replicates)))
    ranks = defaultdict(list)
    for _, shares in runs:
        for name, share in shares.items():
            ranks[name].append(share)
    print(f"\n{method}{', wrong likelihood' * wrong}: {replicates} replicates, ", end="")
    print(f"{sum(not ok for ok, _ in runs)} missed the sampler checks and are kept in\n")
    print("| quantity | 50% coverage | 90% coverage | uniform ranks, p |\n" + "| --- " * 4 + "|")
    passed = True
    for name, values in ranks.items():
        shares = np.array(values)
        half, most = (np.mean(abs(shares - 0.5) <= reach) for reach in (0.25, 0.45))
        print(f"| {name} | {half:.0%} | {most:.0%} | {uniformity(shares):.2g} |")
        passed &= uniformity(shares) >= LEVEL / len(ranks)
    print(f"\n{method}: {'passes' if passed else 'FAILS'}", flush=True)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=methods.names())
    parser.add_argument("--wrong", action="store_true", help="simulate from a wrong likelihood")
    parser.add_argument("--replicates", type=int)
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    passed = [calibrate(name, given.wrong, given.replicates, given.jobs) for name in given.methods]
    return int(any(passed) if given.wrong else not all(passed))


if __name__ == "__main__":
    raise SystemExit(main())
