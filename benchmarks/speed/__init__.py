"""Effective draws per CPU second, beside the baselines that the field uses.

Each module here is one command, such as `python -m benchmarks.speed.sandusky DATA_FOLDER`.
"""
