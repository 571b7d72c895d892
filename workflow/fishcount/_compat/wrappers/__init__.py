"""Released names that live code no longer has. See `fishcount._compat.forwarding`."""
