"""Released names of `run_forecast.record`."""

from fishcount.methods.run_forecast.compare.details import Details
from fishcount.methods.run_forecast.report import record
from fishcount.report.forecast_record import LEAST_LEAD, Contest
from fishcount.study.results import Results

__all__ = ["LEAST_LEAD", "Contest", "Record"]


class Record(record.Record):
    def __init__(self, results: Results, details: Details) -> None:
        super().__init__(results)
