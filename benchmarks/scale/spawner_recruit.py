"""A stock's series grows by years."""

from typing import Any

import pandas as pd

from fishcount.methods.spawner_recruit.simulate import Population, simulate


def study(times: int) -> tuple[str, dict[str, pd.DataFrame], dict[str, Any]]:
    years = 30 * times
    population = Population(maturity=(0.1, 0.45, 0.35, 0.1), phi=0.4)
    records, _ = simulate(population, years, first_year=2125 - years)
    return f"{years} years, 4 ages", {"stock.csv": records}, {"method": "spawner_recruit"}
