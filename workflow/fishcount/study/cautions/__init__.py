"""Warnings that belong to no one method, and how warnings are put together."""
