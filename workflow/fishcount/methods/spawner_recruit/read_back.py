"""What a stock's record holds, to be said back to the user."""

import pandas as pd

from fishcount.methods.interface import Tables
from fishcount.methods.spawner_recruit.settings import Settings
from fishcount.study.reading_back import Counting, in_digits


def counting(settings: Settings, rows: pd.DataFrame, data: Tables) -> Counting:
    held = {"recruits": "Recruits", "catch": "Catches", "harvest_rate": "Harvest rates"}
    given = {words: rows[role].dropna() for role, words in held.items() if role in rows}
    also = " ".join(
        f"{words} are given for {len(own):,} years, "
        f"from {in_digits(own.min())} to {in_digits(own.max())}."
        for words, own in given.items()
        if len(own)
    )
    return Counting(rows, ["escapement"], "years of spawners", "number", adds_up=False, also=also)
