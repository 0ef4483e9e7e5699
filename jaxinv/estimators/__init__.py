"""Estimators of the derivative of a program's mean."""

from jaxinv.estimators.replay import unbiased

__all__ = ["unbiased"]
