"""Measurements for the manual. Run each from the repository root: python -m benchmarks.NAME"""
