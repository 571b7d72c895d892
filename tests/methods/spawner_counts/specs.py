from fishcount.api import plan_study
from fishcount.methods.spawner_counts.simulate import simulate


def specs():
    """Each choice of every option, and a single river."""
    surveys, _ = simulate(rivers=3, years=3, residence_days=10)
    models = {
        "default": {},
        "source": {"abundance": "shared", "effects": "laplace", "errors": "normal"},
        "beta": {"shape": "beta", "pooling": "none", "errors": "negative_binomial"},
        "skewed": {"shape": "skewed"},
    }
    one_river = surveys[surveys["river"] == "River 1"]
    return [
        *plan_study("spawner_counts", surveys, models=models)[2].fits,
        *plan_study("spawner_counts", one_river)[2].fits,
    ]
