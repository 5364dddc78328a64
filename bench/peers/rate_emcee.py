"""The signal count's 5%, 50% and 95% quantiles by emcee, run until each is good to 1%.

The density is vectorised over the walkers, in the square roots of the counts, where the prior is flat.
Good to 1% means two standard errors, judged by the scatter between the walkers.
"""

import json
import sys
from pathlib import Path

import emcee
import numpy as np

WALKERS = 40
SHARES = [0.05, 0.5, 0.95]

ratios = np.array([json.loads(line)["f_over_b"] for line in Path(sys.argv[1]).read_text().splitlines()])


def ln_density(roots):
    signal, background = (roots**2).T
    return np.log(np.outer(signal, ratios) + background[:, None]).sum(axis=1) - signal - background


np.random.seed(1)
sampler = emcee.EnsembleSampler(WALKERS, 2, ln_density, vectorize=True)
start = np.sqrt([(ratios > 1).sum(), (ratios <= 1).sum()]) + 0.1 * np.random.randn(WALKERS, 2)
state = sampler.run_mcmc(start, 200)
sampler.reset()
error = np.inf
while error > 0.01:
    state = sampler.run_mcmc(state, 250)
    counts = sampler.get_chain()[:, :, 0] ** 2
    quantiles = np.quantile(counts, SHARES)
    scatter = np.array([(counts < value).mean(axis=0).std(ddof=1) for value in quantiles])
    margins = np.clip(SHARES + np.outer([-2, 2], scatter / np.sqrt(WALKERS)), 0, 1)
    low, high = np.quantile(counts, margins)
    error = ((high - low) / 2 / quantiles).max()
print(json.dumps({"quantiles": list(quantiles), "steps": sampler.iteration}))
