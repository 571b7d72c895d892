"""Time and peak memory of each method at its usual size of data, and at ten times that.

Each module here, named for its method, has

    study(times) -> (description, {file name: DataFrame}, the study's settings without data.files)
"""
