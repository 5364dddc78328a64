"""whiten_strain.py gwpy|pycbc [IN OUT]: measure a PSD, whiten, and write uncompressed single precision."""

import os
import sys

import h5py
import numpy as np

peer, *files = sys.argv[1:]
cores = len(os.sched_getaffinity(0))
if peer == "gwpy":
    from gwpy.timeseries import TimeSeries
    from scipy.fft import set_workers
else:
    import pycbc.filter
    import pycbc.psd  # noqa: F401
    from fast_fft import require_fast_fft
    from pycbc.scheme import CPUScheme
    from pycbc.types import TimeSeries

    require_fast_fft()

if files:
    with h5py.File(files[0]) as file:
        strain = file["strain/Strain"]
        samples, start, step = strain[()], int(strain.attrs["Xstart"]), strain.attrs["Xspacing"]
    if peer == "gwpy":
        with set_workers(cores):
            white = TimeSeries(samples, t0=start, dt=step, copy=False).whiten(4, 2, fduration=4).value
    else:
        with CPUScheme(cores):
            series = TimeSeries(samples, delta_t=step, epoch=start, copy=False)
            white = series.whiten(4, 4, remove_corrupted=False).numpy()
    with h5py.File(files[1], "w") as file:
        file["white"] = white.astype(np.float32)
