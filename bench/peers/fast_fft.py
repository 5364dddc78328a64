"""PyCBC is no fair peer without a fast FFT library, which pip does not bring."""

from pycbc import fft


def require_fast_fft():
    if not {"fftw", "mkl"} & set(fft.get_backend_names()):
        raise SystemExit("PyCBC would use numpy's slow FFT; install FFTW (Debian: libfftw3-dev)")
