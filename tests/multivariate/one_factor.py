"""Boxes under the correlations `aᵢ aⱼ`. Given the common factor the coordinates are independent."""

import numpy as np
from scipy import special, stats


def correlation(loadings):
    return np.outer(loadings, loadings) + np.diag(1 - loadings**2)


def log_mass(low, high):
    low, high = np.where(high > -low, -high, low), np.where(high > -low, -low, high)
    with np.errstate(divide="ignore"):
        return special.log_ndtr(high) + np.log(-np.expm1(special.log_ndtr(low) - special.log_ndtr(high)))


def log_box(loadings, low, high, df=None, reach=40):
    """By the trapezoid rule over the factor, and for Student's t over the logarithm of the radius too."""
    if df is not None:
        logs = np.arange(-24, 2.5, 0.1)
        chances = stats.chi.logpdf(np.exp(logs) * df**0.5, df) + logs + np.log(df) / 2
        boxes = [log_box(loadings, low * r, high * r, reach=9) for r in np.exp(logs)]
        return special.logsumexp(boxes + chances) + np.log(0.1)
    factor, rest = np.arange(-reach, reach, 0.05), np.sqrt(1 - loadings**2)
    masses = log_mass(*((bound - factor[:, None] * loadings) / rest for bound in (low, high)))
    return special.logsumexp(masses.sum(1) + stats.norm.logpdf(factor)) + np.log(0.05)
