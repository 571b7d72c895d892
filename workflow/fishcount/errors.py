"""The error whose message is written for the user."""


class FishcountError(Exception):
    """A problem the user can mend. It is shown as it is, with no traceback."""
