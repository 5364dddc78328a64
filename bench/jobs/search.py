"""A whole search of two detectors with a placed bank of black holes, from the PSD to false-alarm rates."""

import json
from functools import partial

import h5py
import numpy as np
from harness import Job, Peer, sh

START, RATE, PAD = 1000000000, 1024, 2
PSD = "aLIGO"
MODEL = "--flow 20 --approximant IMRPhenomD"
SIGNALS = [(0.3, 36, 29), (0.55, 45, 33), (0.8, 30, 27)]
"""Each one's place as a share of the duration, and its masses."""
SLIDES = "--coinc-threshold 0.002 --timeslide-interval 0.1"


def prepare(duration, least_mass, folder):
    rows = [f"{START + int(at * duration)},{m1},{m2},2200,IMRPhenomD,18,4.9,0.8" for at, m1, m2 in SIGNALS]
    header = "geocent_end_time,mass1,mass2,distance,waveform,f_lower,ra,dec"
    (folder / "signals.csv").write_text("\n".join([header, *rows]))
    sh(
        f"""set -e
        gw-svd-bank place -q --reference-psd {PSD} {MODEL} --min-mass1 {least_mass} --max-mass1 60 \
            --max-spin1 0.4 --max-spin2 0.4 --max-f-final {RATE // 2} -o bank.csv
        for D in H1 L1; do
            gw-simulate noise -q --psd {PSD} --ifo $D --start {START} --duration {duration} \
                --sample-rate 2048 | gw-simulate inject -q --injections signals.csv -o $D.gwf
        done""",
        folder,
    )
    placed = np.genfromtxt(folder / "bank.csv", delimiter=",", names=True)
    with h5py.File(folder / "bank.hdf", "w") as bank:
        for name in ["mass1", "mass2", "spin1z", "spin2z"]:
            bank[name] = placed[name]
        bank["f_lower"] = np.full(len(placed), 20.0)
        bank["template_hash"] = np.arange(len(placed))
        bank.attrs["parameters"] = list(bank)


def check_triggers(folder, ifo):
    """PyCBC's louder triggers are ours too. We have more near the threshold: it reads only whole samples."""
    sh(f"gw-ligolw-cat {ifo}.h5 -t sngl_inspiral -c Gamma0,end_time,end_time_ns,snr -o {ifo}.txt", folder)
    ids, seconds, nanoseconds, snrs = np.loadtxt(folder / f"{ifo}.txt", delimiter=",", unpack=True)
    ids -= np.genfromtxt(folder / "bank.csv", delimiter=",", names=True)["template_id"][0]
    times = seconds + nanoseconds / 1e9
    with h5py.File(folder / f"{ifo}.hdf") as file:
        theirs = np.column_stack([file[f"{ifo}/{name}"][:] for name in ["template_id", "end_time", "snr"]])
    ratios = [
        snrs[(ids == template) & (abs(times - time) < 0.02)].max(initial=0) / snr
        for template, time, snr in theirs[theirs[:, 2] > 4.5][::10]
    ]
    agreeing = np.mean(abs(np.array(ratios) - 1) < 0.1)
    assert agreeing > 0.9 and abs(np.median(ratios) - 1) < 0.03, (agreeing, np.median(ratios))


def check(duration, folder):
    """The two use different chi-squared tests and leave out different edges, so they agree only so far."""
    ours = [json.loads(line) for line in (folder / "ours.ndjson").read_text().splitlines()]
    ours = np.array(sorted(([row["stat"], row["time"], row["ifar"]] for row in ours), reverse=True))
    with h5py.File(folder / "statmap.hdf") as file:
        columns = [file[f"foreground/{name}"][:] for name in ["stat", "H1/time", "ifar"]]
    theirs = np.array(sorted(zip(*columns, strict=True), reverse=True))
    count = len(SIGNALS)
    a, b = (side[:count][np.argsort(side[:count, 1])] for side in (ours, theirs))
    for side in (a, b):
        np.testing.assert_allclose(side[:, 1] - START, [int(at * duration) for at, *_ in SIGNALS], atol=0.1)
    np.testing.assert_allclose(a[:, 0], b[:, 0], rtol=0.1)
    # The loudest beats every slide, so its IFAR is the background time, which goes as the livetime squared.
    np.testing.assert_allclose(ours[0, 2], theirs[0, 2], rtol=40 / duration)
    np.testing.assert_allclose(np.median(ours[count:, 0]), np.median(theirs[count:, 0]), rtol=0.05)
    for ifo in ["H1", "L1"]:
        check_triggers(folder, ifo)


def for_each_detector(steps):
    """A core for each."""
    return f"export OMP_NUM_THREADS=1; one() {{ D=$1; {steps}; }}; one H1 & one L1 && wait $!"


def search_job(duration, least_mass):
    ours = (
        "gw-whiten -q $D.gwf --emit psd --method median --fft-length 4 -o $D-psd.xml.gz &&"
        f" gw-svd-bank build -q bank.csv --reference-psd $D-psd.xml.gz {MODEL}"
        f" --sample-rate {RATE} -o $D-svd.h5 &&"
        " gw-whiten -q $D.gwf --psd $D-psd.xml.gz --autogate 50 |"
        " gw-filter -q --bank $D-svd.h5 --snr-threshold 4 --record-segments -o $D.h5"
    )
    theirs = (
        f"pycbc_inspiral --frame-files $D.gwf --channel-name $D:STRAIN --gps-start-time {START + PAD}"
        f" --gps-end-time {START + duration - PAD} --pad-data {PAD} --sample-rate {RATE}"
        " --strain-high-pass 15"
        " --low-frequency-cutoff 20 --segment-length 64 --segment-start-pad 8 --segment-end-pad 4"
        " --psd-estimation median --psd-segment-length 4 --psd-segment-stride 2"
        f" --psd-num-segments {duration // 2 - PAD - 1} --psd-inverse-length 4 --bank-file bank.hdf"
        " --approximant IMRPhenomD --snr-threshold 4 --cluster-window 1 --cluster-function symmetric"
        " --chisq-bins 16 --autogating-threshold 50 --autogating-cluster 0.5 --autogating-width 0.25"
        " --autogating-taper 0.25 --autogating-pad 4 --fft-backends fftw --output $D-INSPIRAL.hdf &&"
        " pycbc_coinc_mergetrigs --trigger-files $D-INSPIRAL.hdf --bank-file bank.hdf --output-file $D.hdf"
    )
    # Of the slides below a statistic of 6.5 both sides keep a tenth, and below 6 a hundredth.
    slides = f"{SLIDES} --loudest-keep-values '[6.5:10,6:10]'"
    return Job(
        name="search",
        title=f"strain to FAR: two detectors, {duration} s, a placed bank of {least_mass} to 60 solar masses",
        prepare=partial(prepare, duration, least_mass),
        ours=f"{for_each_detector(ours)} && OMP_NUM_THREADS= gw-coinc -q H1.h5 L1.h5"
        f" --statistic quadsum {slides} --cluster-window 10 --removal none -o ours.ndjson",
        check=partial(check, duration),
        floor="cat H1.gwf L1.gwf",
        runs=1,
        peers=[
            Peer(
                "PyCBC",
                f"{for_each_detector(theirs)} && pycbc_coinc_findtrigs --trigger-files H1.hdf L1.hdf"
                " --template-bank bank.hdf --pivot-ifo H1 --fixed-ifo L1 --ranking-statistic quadsum"
                f" --sngl-ranking newsnr {slides} --output-file coinc.hdf &&"
                " pycbc_coinc_statmap --coinc-files coinc.hdf --ifos H1 L1 --cluster-window 10"
                " --veto-window 0.1 --output-file statmap.hdf",
                must=5,
                aim=15,
                overhead=for_each_detector("pycbc_inspiral --help && pycbc_coinc_mergetrigs --help")
                + " && pycbc_coinc_findtrigs --help && pycbc_coinc_statmap --help",
                is_judged_net=True,
            )
        ],
    )


JOBS = [search_job(1024, 10)]
