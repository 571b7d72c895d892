"""Keeping numerical libraries to one thread."""

ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
"""Environment variables. Our matrices are small, so a library's threads only compete for cores."""
