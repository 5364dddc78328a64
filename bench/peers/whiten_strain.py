"""whiten_strain.py gwpy|pycbc [IN OUT]: measure a PSD, whiten, and write uncompressed single precision."""

import sys

import h5py
import numpy as np

peer, *files = sys.argv[1:]
if peer == "gwpy":
    from gwpy.timeseries import TimeSeries
else:
    import pycbc.filter
    import pycbc.psd  # noqa: F401
    from pycbc.types import TimeSeries

if files:
    with h5py.File(files[0]) as file:
        strain = file["strain/Strain"]
        samples, start, step = strain[()], int(strain.attrs["Xstart"]), strain.attrs["Xspacing"]
    if peer == "gwpy":
        white = TimeSeries(samples, t0=start, dt=step, copy=False).whiten(4, 2, fduration=4).value
    else:
        series = TimeSeries(samples, delta_t=step, epoch=start, copy=False)
        white = series.whiten(4, 4, remove_corrupted=False).numpy()
    with h5py.File(files[1], "w") as file:
        file["white"] = white.astype(np.float32)
