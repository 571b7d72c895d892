"""The record of what was read, dropped and wrong."""
