"""p(chi_p | chi_eff, q) by Monte Carlo and a kernel estimate: 10,000 spins and 50 points for each row."""

import sys

import numpy as np
from scipy.stats import gaussian_kde

SPINS = 10_000
random = np.random.default_rng(0)


def prior(chi_p, chi_eff, q):
    batches, kept = [], 0
    while kept < SPINS:
        first, second = random.uniform(size=(2, SPINS))
        aligned_second = second * random.uniform(-1, 1, SPINS)
        aligned_first = (1 + q) * chi_eff - q * aligned_second
        allowed = np.abs(aligned_first) < first
        batches.append(np.array([first, second, aligned_first, aligned_second])[:, allowed])
        kept += allowed.sum()
    first, second, aligned_first, aligned_second = np.hstack(batches)[:, :SPINS]
    factor = q * (3 + 4 * q) / (4 + 3 * q)
    values = np.sqrt(np.maximum(first**2 - aligned_first**2, factor**2 * (second**2 - aligned_second**2)))
    top = np.sqrt(1 - max(0, (1 + q) * abs(chi_eff) - q) ** 2)
    inner = top * np.linspace(0.05, 0.95, 50)
    grid, heights = np.r_[0, inner, top], np.r_[0, gaussian_kde(values, weights=1 / first)(inner), 0]
    return np.interp(chi_p, grid, heights) / np.trapezoid(heights, grid)


np.savetxt(sys.stdout, [prior(*row) for row in np.loadtxt(sys.argv[1], skiprows=1, ndmin=2)])
