"""Errors whose messages are written for the user."""

import errno
import re
from collections.abc import Sequence
from pathlib import Path


class FishcountError(Exception):
    """A problem the user can mend. It is shown as it is, with no traceback."""


class TooFewFishError(FishcountError):
    """The data are sound, but too thin for the method. The message gives the catch."""


def explain_os_error(error: OSError) -> str:
    where = f" ({error.filename})" if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"The disk is full{where}. Free some space and run again; finished fits are kept."
    if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
        return (
            f"The folder is read-only, or you may not use a file in it{where}. Change its "
            "permissions, close any program that has the file open, or copy the study to a "
            "folder of your own."
        )
    return f"{error.strerror or error}{where}."


def is_refusal(error: OSError) -> bool:
    """Whether a file is write-protected, or held by another program."""
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.EROFS)


def cannot_replace(files: Sequence[Path]) -> str:
    named = ", ".join(file.as_posix() for file in files[:3])
    more = f" and {len(files) - 3} more" if len(files) > 3 else ""
    return (
        f"Out of date, and could not be replaced: {named}{more}. Close any program that has it "
        "open, such as Excel, or allow writing to it. Then run again."
    )


def printable(text: str) -> str:
    """The text with control characters replaced, so that a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
