"""`add_up`: one total from several parts."""
