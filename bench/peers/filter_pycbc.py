"""PyCBC's matched filter as pycbc_inspiral runs it: single precision, long segments, a process per core."""

import os
from multiprocessing import Pool

import h5py
import numpy as np
from fast_fft import require_fast_fft
from pycbc import events, fft
from pycbc.filter.matchedfilter import Correlator, sigmasq
from pycbc.psd import from_txt, inverse_spectrum_truncation
from pycbc.types import TimeSeries, zeros
from pycbc.waveform.spa_tmplt import spa_tmplt

SEGMENT_S, SPOILT_AT_START_S, SPOILT_AT_END_S, FLOW, THRESHOLD = 512, 80, 8, 30, 5.5
SCALE = 2.0**69

require_fast_fft()

with h5py.File("strain.h5") as file:
    (dataset,) = (item for item in file.values() if isinstance(item, h5py.Dataset))
    strain, rate = dataset[:] * SCALE, round(1 / dataset.attrs["dx"])
size = SEGMENT_S * rate
psd = from_txt("psd.txt", size // 2 + 1, 1 / SEGMENT_S, 10, is_asd_file=False) * SCALE**2
psd = inverse_spectrum_truncation(psd, 4 * rate, low_frequency_cutoff=20).astype(np.float32)
valid = slice(SPOILT_AT_START_S * rate, size - SPOILT_AT_END_S * rate)
segments = []
for first in range(0, len(strain) - valid.start, valid.stop - valid.start):
    samples = np.zeros(size, np.float32)
    samples[: len(strain) - first] = strain[first : first + size]
    segments.append((first, TimeSeries(samples, delta_t=1 / rate).to_frequencyseries() / psd))


def search(masses):
    template, product, snr = (zeros(size, dtype=np.complex64) for _ in range(3))
    band = slice(FLOW * SEGMENT_S, size // 2)
    correlators = [Correlator(template[band], data[band], product[band]) for _, data in segments]
    inverse = fft.IFFT(product, snr)
    found = []
    for mass1, mass2 in masses:
        waveform = spa_tmplt(
            mass1=mass1,
            mass2=mass2,
            spin1z=0,
            spin2z=0,
            distance=1 / SCALE,
            f_lower=FLOW,
            f_upper=rate / 2,
            delta_f=1 / SEGMENT_S,
            phase_order=-1,
            amplitude_order=0,
            spin_order=-1,
            out=template[: size // 2 + 1],
        )
        norm = 4 / SEGMENT_S / np.sqrt(sigmasq(waveform, psd, FLOW))
        for (first, _), correlator in zip(segments, correlators, strict=True):
            correlator.correlate()
            inverse.execute()
            places, values = events.threshold_only(snr[valid], THRESHOLD / norm)
            if len(places):
                places, values = events.cluster_reduce(places, values, rate)
                found += zip((first + valid.start + places) / rate, abs(values) * norm, strict=True)
    return found


cores = len(os.sched_getaffinity(0))
with Pool(cores) as pool:
    parts = pool.map(search, np.array_split(np.loadtxt("masses.csv", delimiter=",", skiprows=1), cores))
np.savetxt("pycbc.txt", [trigger for part in parts for trigger in part])
