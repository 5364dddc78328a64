"""FIGARO's draws from the samples in a file. With 0 draws it only imports and compiles."""

import os
import sys
from multiprocessing import Pool

import numpy as np
from astropy.utils.data import conf

conf.allow_internet = False

from figaro.load import save_density  # noqa: E402
from figaro.mixture import DPGMM  # noqa: E402
from figaro.utils import get_priors  # noqa: E402

samples = np.loadtxt(sys.argv[1], skiprows=1, ndmin=2)
bounds = np.array([[10.0, 70.0]])
model = DPGMM(bounds, prior_pars=get_priors(bounds, samples=samples))
model.density_from_samples(samples[:30].copy(), make_comp=False)


def draw(seed):
    np.random.seed(seed)
    return model.density_from_samples(samples, make_comp=False)


# A process per core, forked once the compiling is done.
with Pool(len(os.sched_getaffinity(0))) as pool:
    draws = pool.map(draw, range(int(sys.argv[2])))
if draws:
    save_density(draws, name="figaro")
