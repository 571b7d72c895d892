import os

# Tests run side by side, and on the embedded engine unless they ask for CmdStan.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["CMDSTAN"] = os.devnull
