"""Bayesian estimates of fish abundance, from field files to a report.

`fishcount.api` holds the calls for notebooks. Nothing is imported here, because every
workflow job pays for it.
"""

from fishcount._compat import forwarding

__version__ = "0.3.0"

forwarding.install()
