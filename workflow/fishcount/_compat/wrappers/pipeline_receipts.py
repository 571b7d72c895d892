"""The token by which the first release's rules ask for a step."""

from fishcount._compat.first_rules.stamps import stamp_token

__all__ = ["stamp_token"]
