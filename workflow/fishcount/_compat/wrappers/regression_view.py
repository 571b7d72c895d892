"""The view as it was released: a record that `of` fills in."""

from typing import Any

import pandas as pd

from fishcount.methods.regression.compare.details import Details
from fishcount.methods.regression.report import view
from fishcount.study.results import Results


class View(view.View):
    def __init__(
        self,
        results: Results,
        details: Details,
        rows: pd.DataFrame,
        models: dict[str, view.Fitted],
        predictor: str,
        response: str,
        yearly: bool,
        is_trusted: bool,
    ) -> None:
        given = {name: value for name, value in locals().items() if name[0] != "_"}
        super().__init__(results)
        vars(self)["_given"] = given

    def __getattribute__(self, name: str) -> Any:
        given = object.__getattribute__(self, "__dict__").get("_given", {})
        return given[name] if name in given else super().__getattribute__(name)

    @classmethod
    def of(cls, results: Results) -> "View":
        live = view.View(results)
        names = (live.predictor, live.response)
        return cls(
            results, live.details, live.rows, live.models, *names, live.yearly, live.is_trusted
        )
