"""Which of the rows that a method read are still in use, however it has changed them since."""

import pandas as pd

_PLACE = ["_file", "_line"]


class RowsKept:
    def __init__(self) -> None:
        self._read = pd.DataFrame()
        self._dropped: list[pd.DataFrame] = []

    def start(self, rows: pd.DataFrame) -> pd.DataFrame:
        self._read, self._dropped = rows.copy(deep=False), []
        return rows

    def drop(self, rows: pd.DataFrame) -> None:
        if set(_PLACE) <= set(rows) & set(self._read):
            self._dropped.append(rows[_PLACE])

    def kept(self) -> pd.DataFrame:
        if not self._dropped:
            return self._read
        # A line of a wide table or a catch list gives several rows, which their index tells apart.
        by_index = bool(self._read.duplicated(_PLACE).any())
        own, gone = (
            rows.set_index(_PLACE, append=by_index).index
            for rows in (self._read, pd.concat(self._dropped))
        )
        return self._read[~own.isin(gone)]
