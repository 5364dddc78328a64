"""Files from the writers of gwpy, PyCBC and lal, read by gwkit and by the peer."""

import runpy
import sys
from pathlib import Path

import h5py
import lal
import lal.series
import numpy as np
import pycbc
import pytest
from conftest import column
from gwpy.frequencyseries import FrequencySeries
from gwpy.segments import DataQualityDict, DataQualityFlag, Segment, SegmentList
from gwpy.table import EventTable
from gwpy.timeseries import TimeSeries, TimeSeriesDict
from igwn_ligolw import ligolw, utils
from pycbc import types
from pycbc.events import ranking
from pycbc.inject import InjectionSet
from pycbc.io import FieldArray

START = 1187000000.25
STRAIN = np.random.default_rng(1).normal(0, 1e-21, 1024)
PSD = 1e-46 * (1 + np.arange(513) / 100)


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def gwpy_strain():
    return TimeSeries(STRAIN, t0=START, sample_rate=256, name="H1:X", channel="H1:X")


def lal_strain(path):
    series = types.TimeSeries(STRAIN, 1 / 256, epoch=START).lal()
    series.name = "strain"
    document = ligolw.Document()
    document.appendChild(ligolw.LIGO_LW()).appendChild(lal.series.build_REAL8TimeSeries(series))
    utils.write_filename(document, path)


STRAIN_WRITERS = {
    "gwpy.h5": lambda path: gwpy_strain().write(path),
    "gwpy-lzf.h5": lambda path: gwpy_strain().write(path, compression="lzf"),
    "gwpy-dict.h5": lambda path: TimeSeriesDict({"H1:X": gwpy_strain()}).write(path),
    "gwpy.txt": lambda path: gwpy_strain().write(path),
    "gwpy.csv": lambda path: gwpy_strain().write(path),
    "pycbc.hdf": lambda path: types.TimeSeries(STRAIN, 1 / 256, epoch=START).save(path),
    "pycbc-group.hdf": lambda path: types.TimeSeries(STRAIN, 1 / 256, epoch=START).save(path, "H1/strain"),
    "pycbc.txt": lambda path: types.TimeSeries(STRAIN, 1 / 256, epoch=START).save(path),
    "lal.xml": lal_strain,
}


@pytest.mark.parametrize("path", STRAIN_WRITERS)
def test_strain(sh, path):
    STRAIN_WRITERS[path](path)
    times, values = np.loadtxt(sh(f"gw-whiten {path} --emit strain --to txt").splitlines()).T
    np.testing.assert_array_equal(times, START + np.arange(1024) / 256)
    np.testing.assert_allclose(values, STRAIN, rtol=1e-12)


def lal_psd(path):
    series = types.FrequencySeries(PSD, 0.5, epoch=0).lal()
    series.name = "psd"
    utils.write_filename(lal.series.make_psd_xmldoc({"H1": series}), path)


PSD_WRITERS = {
    "gwpy.h5": lambda path: FrequencySeries(PSD, df=0.5, f0=0, unit="1/Hz", name="psd").write(path),
    "gwpy-asd.h5": lambda path: (FrequencySeries(PSD, df=0.5, unit="1/Hz") ** 0.5).write(path, path="a"),
    "gwpy.txt": lambda path: FrequencySeries(PSD, df=0.5, f0=0).write(path),
    "gwpy-asd.csv": lambda path: FrequencySeries(PSD**0.5, df=0.5, f0=0).write(path),
    "pycbc.hdf": lambda path: types.FrequencySeries(PSD, 0.5).save(path),
    "pycbc.txt": lambda path: types.FrequencySeries(PSD, 0.5).save(path),
    "pycbc.xml.gz": lambda path: types.FrequencySeries(PSD, 0.5).save(path, ifo="H1"),
    "lal.xml": lal_psd,
}


def psd_read(sh, arguments):
    frequencies, values = np.loadtxt(sh(f"gw-whiten --psd {arguments} --emit psd --to txt").splitlines()).T
    np.testing.assert_array_equal(frequencies, np.arange(513) / 2)
    return values


@pytest.mark.parametrize("path", PSD_WRITERS)
def test_psd(sh, path):
    PSD_WRITERS[path](path)
    np.testing.assert_allclose(psd_read(sh, path), PSD, rtol=1e-12)


ACTIVE = SegmentList([Segment(1187000000.25, 1187000010), Segment(1187000020, 1187000030.5)])
FLAG = DataQualityFlag("H1:TEST:1", active=ACTIVE, known=[(1187000000, 1187000100)])
SEGMENT_WRITERS = {
    "list.txt": lambda path: ACTIVE.write(path, format="segwizard"),
    "list.h5": lambda path: ACTIVE.write(path, path="science"),
    "flag.h5": FLAG.write,
    "flag.xml": lambda path: FLAG.write(path, format="ligolw"),
    "flag.json": FLAG.write,
    "dict.h5": DataQualityDict({FLAG.name: FLAG}).write,
    "dict.xml.gz": lambda path: DataQualityDict({FLAG.name: FLAG}).write(path, format="ligolw"),
}


@pytest.mark.parametrize("path", SEGMENT_WRITERS)
def test_segments(records, path):
    SEGMENT_WRITERS[path](path)
    rows = [row for row in records(f"gw-segments cat {path}") if row.get("list", "active") == "active"]
    assert [(row["start"], row["end"]) for row in rows if "start" in row] == list(ACTIVE)


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("a.h5", {"path": "H1:X"}),
        ("lzf.h5", {"path": "a/b", "compression": "lzf"}),
        ("a.csv", {}),
        ("a.ecsv", {}),
        ("a.txt", {"format": "ascii.commented_header"}),
        ("a.xml", {"format": "ligolw", "tablename": "sngl_burst"}),
    ],
)
def test_tables(records, path, options):
    table = EventTable({"peak_time": [1187000000, 1187000001], "snr": [5.5, 7.25], "ifo": ["H1", "L1"]})
    table.write(path, **options)
    rows = records(f"gw-ligolw-cat {path} -c peak_time,snr,ifo")
    assert [[row[name] for name in table.colnames] for row in rows] == [list(row) for row in table]


def test_static_parameters_of_injections(records):
    varied = FieldArray.from_kwargs(tc=[1187000010.5, 1187000020.5], distance=[100.0, 200.0])
    static = {"mass1": 30.0, "mass2": 20.0, "approximant": "IMRPhenomD", "f_lower": 20.0}
    InjectionSet.write("inj.hdf", varied, static_args=static, injtype="cbc")
    table = InjectionSet("inj.hdf").table
    expected = [{name: row[name] for name in table.fieldnames} for row in table]
    assert records("gw-ligolw-cat inj.hdf") == expected


def run_pycbc(monkeypatch, line):
    """In this process, which has paid for PyCBC's imports already."""
    name, *arguments = line.split()
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    program = runpy.run_path(str(Path(sys.executable).parent / name), run_name="__main__")
    for value in program.values():
        if isinstance(value, h5py.File):
            value.close()


def test_merged_psds(sh, monkeypatch):
    with h5py.File("part.hdf", "w") as file:
        file.attrs["low_frequency_cutoff"] = 10
        for index in range(12):
            file[f"H1/psds/{index}"] = np.float32(PSD * (index + 1) * pycbc.DYN_RANGE_FAC**2)
            file[f"H1/psds/{index}"].attrs.update(delta_f=0.5, epoch=1187000000 + 100 * index)
        file["H1/start_time"] = 1187000000 + 100 * np.arange(12)
        file["H1/end_time"] = 1187000100 + 100 * np.arange(12)
    run_pycbc(monkeypatch, "pycbc_merge_psds --psd-files part.hdf --output-file all.hdf")
    for index in (2, 10):
        values = psd_read(sh, f"all.hdf --start {1187000050 + 100 * index}")
        np.testing.assert_allclose(values, PSD * (index + 1), rtol=1e-6)


def test_triggers_of_a_real_search(records, shared):
    path = shared / "data/events/GW190521_074359/pycbc/L1.hdf"
    rows = records(f"gw-ligolw-cat {path} -t L1 -c new_snr,new_snr_sgveto")
    with h5py.File(path) as file:
        np.testing.assert_allclose(column(rows, "new_snr"), ranking.get_newsnr(file["L1"]), rtol=1e-6)
        expected = ranking.get_newsnr_sgveto(file["L1"])
        np.testing.assert_allclose(column(rows, "new_snr_sgveto"), expected, rtol=1e-6)


def test_found_injections(records, shared, monkeypatch):
    statmap = shared / "data/events/GW190521_074359/pycbc/statmap.hdf"
    # Outside the searched time, missed, found, and missed.
    times = [1242459700.0, 1242459840.0, 1242459857.46, 1242459870.0]
    varied = FieldArray.from_kwargs(tc=times, distance=[1.0, 2.0, 3.0, 4.0])
    InjectionSet.write("inj.hdf", varied, static_args={"mass1": 30.0, "mass2": 20.0}, injtype="cbc")
    run_pycbc(
        monkeypatch,
        f"pycbc_coinc_hdfinjfind --trigger-files {statmap} --injection-files inj.hdf --injection-window 1"
        " --min-required-ifos 2 --output-file found.hdf",
    )
    rows = records("gw-ligolw-cat found.hdf -t analysed_injections")
    assert [(row["distance"], row["found"]) for row in rows] == [(2, False), (3, True), (4, False)]
    with h5py.File("found.hdf") as file:
        for ours, theirs in {"stat": "stat", "L1_time": "L1/time"}.items():
            assert rows[1][ours] == pytest.approx(file["found_after_vetoes"][theirs][0], abs=1e-5)
        [volume] = records("gw-upperlimit volume found.hdf --distribution uniform")
        assert (volume["found"], volume["missed"]) == (1, 2)
        assert volume["livetime"] == pytest.approx(file.attrs["foreground_time_exc"])
