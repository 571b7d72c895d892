from fishcount.api import plan_study
from fishcount.methods.mark_recapture.simulate import simulate


def specs():
    """Both settings of each option."""
    histories, _ = simulate(600, 0.7, [0.2] * 5, 200)
    models = {"varying": {}, "constant": {"survival": "constant", "capture": "constant"}}
    return plan_study("mark_recapture", histories, models=models, intervals=[1, 2, 1, 1])[2].fits
