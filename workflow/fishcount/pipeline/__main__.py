"""`python -m fishcount.pipeline`: a worker, or one step for the first release's rules."""

import sys

from fishcount.pipeline.released.command import main, names_a_step, pack
from fishcount.pipeline.serving import serve, serve_and_exit

__all__ = ["main", "pack", "serve"]

if __name__ == "__main__":
    if names_a_step(sys.argv[1:]):
        sys.exit(main(*sys.argv[1:]))
    serve_and_exit(sys.argv[1:])
