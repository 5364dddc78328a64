"""Whiten one of GWOSC's 4096 s files. Each side measures the PSD from the data."""

import h5py
import numpy as np
from harness import Job, Peer, sh

RATE = 4096


def prepare(folder):
    np.savetxt(folder / "psd.txt", [(0, 4e-44), (40, 2e-46), (100, 1e-46), (2048, 1e-44)])
    sh("gw-simulate noise -q --psd psd.txt --duration 4096 -o plain.h5", folder)
    with h5py.File(folder / "plain.h5") as plain, h5py.File(folder / "strain.hdf5", "w") as file:
        layout = {"chunks": (16384,), "compression": "gzip", "fletcher32": True}
        strain = file.create_dataset("strain/Strain", data=plain["STRAIN"][()], **layout)
        strain.attrs.update(Xstart=1000000000, Xspacing=1 / RATE)
        file["meta/Detector"] = "H1"
    (folder / "plain.h5").unlink()


def middle(path):
    with h5py.File(path) as file:
        (dataset,) = file.values()
        assert len(dataset) == 4096 * RATE
        return dataset[2000 * RATE : 2256 * RATE].astype(float)


def check(folder):
    ours = middle(folder / "ours.h5")
    assert abs(ours.var() - 1.03) < 0.02
    for peer in ("gwpy", "pycbc"):
        # A running PSD scatters by some 17% a bin, which costs the correlation half a per cent.
        assert np.corrcoef(ours, middle(folder / f"{peer}.h5"))[0, 1] > 0.99


def peer(name, must, aim):
    script = f"python $PEERS/whiten_strain.py {name.lower()}"
    return Peer(name, f"{script} strain.hdf5 {name.lower()}.h5", must, aim, overhead=script)


JOBS = [
    Job(
        "whiten",
        "whiten 4096 s at 4096 Hz, from compressed HDF5 to HDF5",
        prepare,
        "gw-whiten strain.hdf5 -o ours.h5",
        check,
        [peer("gwpy", 4.5, 6), peer("PyCBC", 2, 5)],
        floor="""python -c "import h5py; h5py.File('strain.hdf5')['strain/Strain'][()]" """,
    )
]
