"""PyCBC opens our template banks, and agrees with their fitting factors."""

import json

import numpy as np
import pytest
from conftest import column

COMMON = "-q --reference-psd psd.txt --flow 30"
SPACES = {
    "IMRPhenomD": ("--min-mass1 30 --max-mass1 90 --max-spin1 0.6 --max-spin2 0.3", 4),
    "TaylorF2": ("--min-mass1 1.9 --max-mass1 1.93 --max-spin1 0.05 --max-spin2 0.05", 64),
}


@pytest.fixture(autouse=True)
def design_psd(tmp_path):
    from pycbc.psd import aLIGOZeroDetHighPower

    psd = aLIGOZeroDetHighPower(4097, 0.25, 9)
    np.savetxt(tmp_path / "psd.txt", np.column_stack([psd.sample_frequencies, psd])[40:-1])


@pytest.mark.parametrize("model", SPACES)
def test_fitting_factors_are_pycbcs_matches(sh, model):
    from pycbc.filter import optimized_match
    from pycbc.psd import aLIGOZeroDetHighPower
    from pycbc.waveform import get_fd_waveform

    ranges, length = SPACES[model]
    sh(f"gw-svd-bank place {COMMON} --approximant {model} {ranges} -o bank.xml")
    sh(f"gw-simulate injections --duration 80 --count 8 {ranges} --approximant {model} -o signals.xml")
    lines = sh(f"gw-svd-bank coverage bank.xml {COMMON} --signals signals.xml").splitlines()
    rows = [json.loads(line) for line in lines]
    psd = aLIGOZeroDetHighPower(1024 * length + 1, 1 / length, 9)

    def waveform(row, prefix):
        binary = {name: row[prefix + name] for name in ("mass1", "mass2", "spin1z", "spin2z")}
        plus, _ = get_fd_waveform(approximant=model, f_lower=30, f_final=1024, delta_f=1 / length, **binary)
        plus.resize(len(psd))
        return plus

    band = {"psd": psd, "low_frequency_cutoff": 30, "high_frequency_cutoff": 1023}
    matches = [optimized_match(waveform(row, ""), waveform(row, "best_"), **band)[0] for row in rows]
    np.testing.assert_allclose(column(rows, "fitting_factor"), matches, atol=2e-4)


@pytest.mark.parametrize("name", ["bank.xml.gz", "bank.hdf"])
def test_pycbc_filters_with_an_exported_bank(sh, tmp_path, name):
    from pycbc.waveform import FilterBank

    table = "m1,m2,chi1\n36,29,0.25\n10,8,0\n"
    sh(f"gw-svd-bank export --flow 25 --approximant IMRPhenomD -o {name}", table)
    bank = FilterBank(str(tmp_path / name), 2049, 0.25, np.complex64, approximant="IMRPhenomD")
    assert (list(bank.table.mass1), list(bank.table.spin1z)) == ([36, 10], [0.25, 0])
    assert [np.flatnonzero(template.numpy())[0] / 4 for template in bank] == [25, 25]
