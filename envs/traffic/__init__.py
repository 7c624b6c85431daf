"""Trains that are not their models, stepped in time.

Its tasks share `settings`, `handle`, `observations` and `rewards`. `preview` and `advice` are what
a cab works out about its leg.
"""
