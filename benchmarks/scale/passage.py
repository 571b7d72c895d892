"""Daily counts at a weir, for 100 days in each of five years, and more years as the data grow."""

from typing import Any

import pandas as pd

from fishcount.methods.passage.simulate import weir


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    return f"{5 * times} years x 100 days", {"weir.csv": weir(5 * times, 100)[0]}, {}
