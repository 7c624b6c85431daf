"""Refusing a setting that is no whole number within its range."""

from numbers import Integral

from ..physics import InputError


def require_count(name: str, value: int, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} is {value}: give a whole number from {least} to {most}.")
