from fishcount.api import plan_study
from fishcount.methods.removal.simulate import simulate


def specs():
    """Both programs, and the hierarchical one with and without its options."""
    survey, _ = simulate(12, passes=(3, 4), later_pass_ratio=0.8, index_slope=60)
    models = {
        "independent": {"pooling": "none"},
        "hierarchical": {},
        "everything": {"catchability": "falling", "index": True},
    }
    return plan_study("removal", survey, models=models)[2].fits
