"""What FIGARO does for test_population.py, in a process of its own so that numba can be switched off.

Compiling would take a minute; these few draws take less without it.
"""

import json
import os
import sys

os.environ.setdefault("NUMBA_DISABLE_JIT", "1")

import numpy as np
from astropy.utils.data import conf

conf.allow_internet = False

from figaro.load import load_density, save_density  # noqa: E402
from figaro.mixture import DPGMM, HDPGMM  # noqa: E402
from figaro.utils import get_priors  # noqa: E402


def exchange():
    """Evaluate ours.json, and write a fit of the same samples as figaro.json."""
    samples = np.loadtxt("samples.txt", skiprows=1)
    bounds = np.array([[-6.0, 6.0], [0.0, 20.0]])
    draw = DPGMM(bounds, prior_pars=get_priors(bounds, samples=samples)).density_from_samples(
        samples[:30].copy()
    )
    save_density([draw], name="figaro")
    ours = [[each.pdf(samples[:5]) for each in density] for density in load_density("ours.json")]
    return {"ours": np.array(ours).tolist(), "figaro": draw.pdf(samples[:5]).tolist()}


def population(draws, trials):
    """Fit each event of events.txt and then their population; give samples of that."""
    labels, masses = np.loadtxt("events.txt", skiprows=1, unpack=True)
    bounds = np.array([[2.0, 200.0]])
    events = [masses[labels == label, None] for label in np.unique(labels)]
    fits = [
        [
            DPGMM(bounds, prior_pars=get_priors(bounds, samples=event)).density_from_samples(
                event.copy(), make_comp=False
            )
        ]
        for event in events
    ]
    model = HDPGMM(bounds, prior_pars=get_priors(bounds, samples=events, hierarchical=True), MC_draws=trials)
    return np.concatenate([model.density_from_samples(fits).rvs(2000) for _ in range(draws)]).ravel().tolist()


if __name__ == "__main__":
    np.random.seed(1)
    json.dump(
        {"exchange": exchange, "population": population}[sys.argv[1]](*map(int, sys.argv[2:])), sys.stdout
    )
