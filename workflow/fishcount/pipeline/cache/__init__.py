"""Which stored results still hold: digests, receipts and outdated files."""
