def specs():
    """The method has no Stan program."""
    return []
