"""Hydra groups, and the typed schemas that make a misspelt key an error."""
