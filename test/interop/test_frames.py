"""Frame files: those that FrameL, lalframe and gwpy write, and those that gwkit writes for them."""

import base64
import ctypes
from pathlib import Path

import lal
import lalframe
import numpy as np
import pytest
from conftest import ROOT
from gwpy.timeseries import StateVector, TimeSeries, TimeSeriesDict

START = 1_300_000_000
LAL_TYPES = {
    "INT2": "int16", "INT4": "int32", "INT8": "int64", "UINT2": "uint16", "UINT4": "uint32",
    "UINT8": "uint64", "REAL4": "float32", "REAL8": "float64", "COMPLEX8": "complex64",
    "COMPLEX16": "complex128",
}  # fmt: skip


def samples_of(dtype, count, seed=1):
    """A slow walk, which every scheme shortens, with the type's extremes in it."""
    rng = np.random.default_rng(seed)
    walk = np.cumsum(rng.integers(-2, 3, size=(2, count)), axis=1) + 60
    if np.dtype(dtype).kind == "c":
        return (walk[0] + 1j * walk[1]).astype(dtype)
    values = walk[0].astype(dtype)
    if np.dtype(dtype).kind == "f":
        return values * np.dtype(dtype).type(1.5e-21)
    values[100:102] = np.iinfo(dtype).min, np.iinfo(dtype).max
    return values


@pytest.fixture
def copy(sh, records):
    """Copy a frame file through gwkit; return each channel's first block, with all samples as `values`."""
    esbuild, script = ROOT / "node_modules/.bin/esbuild", Path(__file__).with_name("copy-frames.ts")
    sh(f"{esbuild} --bundle --platform=node --loader:.wasm=base64 {script} >copy.cjs")

    def run(source, target="copy.gwf"):
        channels = {}
        for block in records(f"node copy.cjs {source} {target}"):
            first = channels.setdefault(block["channel"], {**block, "values": np.array([], block["dtype"])})
            values = np.frombuffer(base64.b64decode(block["data"]), block["dtype"])
            first["values"] = np.concatenate([first["values"], values])
        return channels

    return run


def write_with_framel(path, compress, arrays, rate):
    """FrameL is the library under lalframe. Called directly, it takes 1-byte integers and any compression."""
    (library,) = Path(lalframe.__file__).parents[1].glob("lalsuite.libs/libframel*")
    framel = ctypes.CDLL(library)

    def new(name, *arguments):
        getattr(framel, name).restype = ctypes.c_void_p
        return ctypes.c_void_p(getattr(framel, name)(*arguments))

    types = "int8 int16 float64 float32 int32 int64 complex64 complex128 - uint16 uint32 uint64 uint8".split()
    frame = new("FrameHNew", b"test")
    # FrameH.GTimeS, FrameH.dt and, below, FrVect.data.
    ctypes.c_uint32.from_address(frame.value + 28).value = START
    ctypes.c_double.from_address(frame.value + 40).value = len(next(iter(arrays.values()))) / rate
    for name, values in arrays.items():
        size, step = ctypes.c_long(len(values)), ctypes.c_double(1 / rate)
        vector = new("FrVectNew1D", name.encode(), types.index(values.dtype.name), size, step, b"s", b"")
        ctypes.memmove(ctypes.c_void_p.from_address(vector.value + 40), values.ctypes.data, values.nbytes)
        new("FrProcDataNewV", frame, vector)
    file = new("FrFileONew", bytes(path), compress)
    assert framel.FrameWrite(frame, file) == 0
    framel.FrFileOEnd(file)


def read_with_lalframe(path, channel, lal_type, start, seconds):
    stream = lalframe.FrStreamOpen(str(path.parent), path.name)
    lalframe.FrStreamSetMode(stream, lalframe.FR_STREAM_VERBOSE_MODE | lalframe.FR_STREAM_CHECKSUM_MODE)
    read = getattr(lalframe, f"FrStreamRead{lal_type}TimeSeries")
    return read(stream, channel, lal.LIGOTimeGPS(start), seconds, 0)


@pytest.mark.parametrize(
    ("compress", "schemes"),
    [(0, {0}), (1, {1}), (3, {3}), (5, {5}), (6, {5, 1}), (8, {5, 8}), (9, {1, 5, 8})],
)
def test_every_type_in_every_compression_of_framel(copy, tmp_path, compress, schemes):
    """FrameL never writes scheme 10; the real low-latency frame below has it."""
    arrays = {f"X1:{dtype}": samples_of(dtype, 80_000) for dtype in [*LAL_TYPES.values(), "int8", "uint8"]}
    write_with_framel(tmp_path / "a.gwf", compress, arrays, 1000)
    channels = copy("a.gwf")
    assert schemes <= {channel["compress"] & 255 for channel in channels.values()}
    for name, values in arrays.items():
        ours = channels[name]
        assert (ours["start"], ours["rateHz"], ours["dtype"]) == (
            f"{START}000000000",
            1000,
            values.dtype.name,
        )
        assert ours["values"].tobytes() == values.tobytes(), name


def test_every_type_from_lalframe_and_back(copy, tmp_path):
    """The copy has several frames, so lalframe must join them."""
    start, rate, seconds = f"{START}.25", 4096, 9
    frame = lalframe.FrameNew(lal.LIGOTimeGPS(start), seconds, "test", 0, 0, 0)
    written = {}
    for lal_type, dtype in LAL_TYPES.items():
        for kind in ("Adc", "Proc", "Sim"):
            if add := getattr(lalframe, f"FrameAdd{lal_type}TimeSeries{kind}Data", None):
                name, create = f"X1:{kind}-{dtype}", getattr(lal, f"Create{lal_type}TimeSeries")
                series = create(name, lal.LIGOTimeGPS(start), 0, 1 / rate, lal.MeterUnit, rate * seconds)
                series.data.data = samples_of(dtype, rate * seconds, len(written))
                add(frame, series)
                written[name] = lal_type, series.data.data.copy()
    lalframe.FrameWrite(frame, str(tmp_path / "a.gwf"))
    channels = copy("a.gwf")
    assert len(channels) == 18
    file = lalframe.FrFileOpenURL(str(tmp_path / "copy.gwf"))
    assert lalframe.FrFileQueryNFrame(file) > 1
    assert lalframe.FrFileCksumValid(file)
    assert lalframe.FrFileQueryGTime(lal.LIGOTimeGPS(), file, 0) == lal.LIGOTimeGPS(start)
    for name, (lal_type, values) in written.items():
        assert channels[name]["start"] == f"{START}250000000"
        assert channels[name]["values"].tobytes() == values.tobytes(), name
        back = read_with_lalframe(tmp_path / "copy.gwf", name, lal_type, start, seconds)
        # lalframe passes nanoseconds through a double, with its own files too.
        assert back.epoch == read_with_lalframe(tmp_path / "a.gwf", name, lal_type, start, 1).epoch
        assert back.deltaT == 1 / rate
        assert back.data.data.tobytes() == values.tobytes(), name


def test_every_type_from_gwpy_and_back(copy, tmp_path):
    series = TimeSeriesDict()
    for at, dtype in enumerate(LAL_TYPES.values()):
        name, rate = f"X1:{dtype}", 2 ** (4 + at)
        series[name] = TimeSeries(
            samples_of(dtype, 8 * rate), t0=START, sample_rate=rate, name=name, unit="m"
        )
    series.write(tmp_path / "a.gwf")
    channels = copy("a.gwf")
    back = TimeSeriesDict.read(tmp_path / "copy.gwf", list(series))
    for name, right in series.items():
        assert channels[name]["values"].tobytes() == right.value.tobytes() == back[name].value.tobytes(), name
        assert (back[name].span, back[name].dt, back[name].unit) == (right.span, right.dt, right.unit)


def test_a_real_zero_suppressed_frame(copy, shared):
    path = shared / "data/frames/H-H1_O2_llhoft-1216577976-4.gwf"
    channels = copy(path)
    assert {channel["compress"] & 255 for channel in channels.values()} == {8, 10}
    for name, right in TimeSeriesDict.read(path, list(channels)).items():
        assert channels[name]["values"].tobytes() == right.value.tobytes(), name


def test_gwpy_and_lalframe_read_what_the_commands_write(sh, tmp_path):
    """Marks and gates cut the frames at times that are not whole nanoseconds."""
    (tmp_path / "gate.txt").write_text(f"{START + 20.3} {START + 21.7}\n")
    sh(
        f"""for end in h5 gwf; do
        gw-simulate noise --psd aLIGO --ifo H1 --start {START} --duration 66 --sample-rate 16384 -o raw.$end
        gw-whiten raw.$end --end {START + 40} --gate gate.txt -o white.$end; done"""
    )
    for stem, lal_type in (("raw", "REAL8"), ("white", "REAL4")):
        right = TimeSeries.read(tmp_path / f"{stem}.h5")
        ours = TimeSeries.read(tmp_path / f"{stem}.gwf", "H1:STRAIN")
        assert (ours.span, ours.dt) == (right.span, right.dt)
        assert ours.value.tobytes() == right.value.tobytes()
        part = read_with_lalframe(tmp_path / f"{stem}.gwf", "H1:STRAIN", lal_type, START + 21, 10)
        assert part.data.data.tobytes() == right.value[21 * 16384 : 31 * 16384].tobytes()


def test_state_vectors_and_spans_across_files(records, tmp_path):
    rng = np.random.default_rng(2)
    state = StateVector(np.repeat(rng.integers(0, 16, 96), 4).astype("uint32"), t0=START, sample_rate=16)
    strain = TimeSeries(rng.normal(size=24 * 256), t0=START, sample_rate=256)
    state.name, strain.name = "X1:STATE", "X1:STRAIN"
    lines = []
    for start in (START + 16, START, START + 8):
        path = tmp_path / f"X-TEST-{start}-8.gwf"
        TimeSeriesDict({s.name: s.crop(start, start + 8) for s in (state, strain)}).write(path)
        lines.append(f"X TEST {start} 8 file://localhost{path}\n")
    (tmp_path / "frames.lcf").write_text("".join(lines))

    flags = StateVector.read(
        sorted(map(str, tmp_path.glob("*.gwf"))), "X1:STATE", bits=list("abcd")
    ).to_dqflags()
    right = flags["b"] & flags["d"]
    rows = records("gw-segments cat frames.lcf --channel X1:STATE --bits 1,3")
    for name, segments in (("active", right.active), ("known", right.known)):
        assert [(row["start"], row["end"]) for row in rows if row["list"] == name] == list(
            map(tuple, segments)
        )

    span = START + 7.5, START + 16.25
    blocks = records(f"gw-whiten frames.lcf --emit strain --start {span[0]} --end {span[1]}")
    assert blocks[0]["start"] == span[0]
    assert b"".join(base64.b64decode(block["data"]) for block in blocks) == strain.crop(*span).value.tobytes()
