"""One step, as the first release's rules run it. Today's rules give theirs to `serving`."""

import sys

from fishcount._compat.first_rules.command import main, pack

__all__ = ["main", "pack"]

if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
