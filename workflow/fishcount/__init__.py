"""Bayesian estimates of fish abundance, from field files to a report.

`fishcount.api` holds the calls for notebooks. Nothing is imported here, because every
workflow job pays for it.
"""

__version__ = "0.1.0"
