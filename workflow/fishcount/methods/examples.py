"""The simulated files under data/examples. `python -m fishcount.methods.examples` remakes them."""

from collections.abc import Mapping
from importlib import import_module

import pandas as pd

from fishcount import methods
from fishcount.inference.summaries import Cell
from fishcount.resources import EXAMPLES


def truth_table(truth: Mapping[Cell, float]) -> pd.DataFrame:
    """True values in the form that `simulated_truth` reads."""
    rows = [cell._asdict() | {"value": value} for cell, value in truth.items()]
    return pd.DataFrame(rows).astype({"year": "Int64"})[["year", "group", "quantity", "value"]]


def example_files(method: str) -> dict[str, str]:
    """File name to CSV text, from the `example` of the method's simulator, if it has one."""
    example = getattr(import_module(f"fishcount.methods.{method}.simulate"), "example", dict)
    return {
        name: frame.to_csv(index=False, float_format="%.7g", lineterminator="\n")
        for name, frame in example().items()
    }


if __name__ == "__main__":
    for method_name in methods.names():
        for file_name, text in example_files(method_name).items():
            (EXAMPLES / method_name / file_name).write_text(text, encoding="utf-8")
