"""Whether a closed study's catches can show that marked fish avoid or seek the gear.

python -m benchmarks.trap_response

Two likelihood ratio tests at 5% for a change in the odds of capture once a fish is marked. One
lets capture differ between samples (Mtb against Mt), and one takes effort as equal (Mb against M0).
"""

import numpy as np
from scipy import optimize, special, stats

from fishcount.methods.mark_recapture.clean.closed.samples import Samples
from fishcount.methods.mark_recapture.clean.histories import Histories
from fishcount.methods.mark_recapture.simulate import simulate_closed

OCCASIONS, REPLICATES = 6, 200
STUDIES = {"500 fish, 12% caught a sample": (500, 0.12), "2,000 fish, 30%": (2000, 0.3)}
RESPONSES = {"none": 0.0, "shy (odds halved)": -0.7, "happy (odds doubled)": 0.7}


def best_log_likelihood(samples: Samples, varies: bool, responds: bool) -> float:
    new, old, marked = samples.unmarked[0], samples.recaptured[0], samples.marked[0]
    seen, design = new.sum(), np.eye(OCCASIONS) if varies else np.ones((OCCASIONS, 1))

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        """And its gradient, of the log of the unseen fish, the response, and the logits."""
        unseen, first = np.exp(x[0]), design @ x[2:]
        again, unmarked = first + x[1] * responds, seen + unseen - marked
        value = special.gammaln(seen + unseen + 1) - special.gammaln(unseen + 1)
        value += new @ first + unmarked @ special.log_expit(-first)
        value += old @ again + marked @ special.log_expit(-again)
        of_size = special.digamma(seen + unseen + 1) - special.digamma(unseen + 1)
        of_size += special.log_expit(-first).sum()
        of_new, of_old = new - unmarked * special.expit(first), old - marked * special.expit(again)
        slope = np.r_[unseen * of_size, of_old.sum() * responds, (of_new + of_old) @ design]
        return -value, -slope

    start = np.r_[np.log(seen), 0, np.full(design.shape[1], -2.0)]
    bounds = [(-12, 12)] * len(start)
    return -optimize.minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds).fun


def rejects(samples: Samples, varies: bool) -> bool:
    gain = best_log_likelihood(samples, varies, True) - best_log_likelihood(samples, varies, False)
    return bool(2 * gain > stats.chi2.ppf(0.95, 1))


def main() -> None:
    print("| study | response | any effort | effort taken as equal, and is | and varies by 30% |")
    print("| --- " * 5 + "|")
    rng, occasions = np.random.default_rng(1), list(map(str, range(OCCASIONS)))

    def study(size: int, capture: float, response: float, uneven: float) -> Samples:
        chances = capture * rng.uniform(1 - uneven, 1 + uneven, OCCASIONS)
        rows = simulate_closed(size, chances, trap_response=response, seed=rng).assign(stratum=0)
        return Samples.from_histories([""], occasions, Histories.from_frame(rows))

    for name, (size, capture) in STUDIES.items():
        for kind, response in RESPONSES.items():
            shares = [
                np.mean(
                    [
                        rejects(study(size, capture, response, uneven), varies)
                        for _ in range(REPLICATES)
                    ]
                )
                for varies, uneven in ((True, 0.3), (False, 0), (False, 0.3))
            ]
            print(f"| {name} | {kind} | {' | '.join(f'{x:.0%}' for x in shares)} |", flush=True)


if __name__ == "__main__":
    main()
