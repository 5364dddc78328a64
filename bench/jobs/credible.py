"""Sky areas of a multi-order map and a flat one, of the sizes that alerts have."""

import gzip
import json

import numpy as np
from harness import Job, Peer


def density_at(order, index):
    """A banana-shaped patch of some tens of square degrees, over a faint floor."""
    import healpy as hp

    ra, dec = hp.pix2ang(2**order, index, nest=True, lonlat=True)
    return np.exp(-(((ra - 190) / 5) ** 2 + ((dec + 20 - (ra - 190) ** 2 / 40) / 0.6) ** 2) / 2) + 1e-12 * (
        2 + np.sin(np.deg2rad(ra + dec))
    )


def adaptive_map(finest):
    """As BAYESTAR does: from 3072 pixels, split the densest 768 of the newest, round after round."""
    order, index = np.full(3072, 4), np.arange(3072)
    for level in range(4, finest):
        chosen = len(index) - 3072 + np.argsort(density_at(level, index[-3072:]))[-768:]
        children = (4 * index[chosen, None] + np.arange(4)).ravel()
        order = np.append(np.delete(order, chosen), np.full(3072, level + 1))
        index = np.append(np.delete(index, chosen), children)
    density = density_at(order, index)
    density /= np.sum(density * np.pi / (3 * 4.0**order))
    mu = np.random.default_rng(0).uniform(200, 300, len(index))
    return order, index, density, {"DISTMU": mu, "DISTSIGMA": mu / 5, "DISTNORM": 1 / (1.04 * mu**2)}


def write(file, columns, **cards):
    from astropy.io import fits
    from astropy.table import Table

    table = fits.table_to_hdu(Table(columns, copy=False))
    table.header.update(PIXTYPE="HEALPIX", COORDSYS="C", **cards)
    table.writeto(file)


def prepare_multi_order(folder):
    order, index, density, distance = adaptive_map(11)
    columns = {"UNIQ": 4 ** (order + 1) + index, "PROBDENSITY": density, **distance}
    write(folder / "map.fits", columns, ORDERING="NUNIQ", MOCORDER=11, INDXSCHM="EXPLICIT")


def prepare_flat(folder):
    order, index, density, distance = adaptive_map(10)
    counts = 4 ** (10 - order)
    by_place = np.argsort(index * counts)
    rows = np.repeat(by_place, counts[by_place])
    layers = {"PROB": density * 4 * np.pi / len(rows), **distance}
    with gzip.open(folder / "map.fits.gz", "wb", compresslevel=6) as file:
        columns = {name: values[rows] for name, values in layers.items()}
        write(file, columns, ORDERING="NESTED", NSIDE=1024, INDXSCHM="IMPLICIT")


def check(folder):
    ours = [json.loads(line)["area"] for line in (folder / "ours.ndjson").read_text().splitlines()]
    np.testing.assert_allclose(ours, np.loadtxt(folder / "theirs.txt"), rtol=1e-6)


def job(name, title, prepare, file, kind, must, aim):
    script = "python $PEERS/sky_areas.py"
    peer = Peer("ligo.skymap", f"{script} {kind} {file} > theirs.txt", must, aim, overhead=script)
    stages = ".pipe(require('zlib').createGunzip({chunkSize: 1 << 20}))" if file.endswith(".gz") else ""
    floor = f"node -e \"require('fs').createReadStream('{file}'){stages}.resume()\""
    return Job(
        name, title, prepare, f"gw-credible {file} --level 0.5,0.9 > ours.ndjson", check, [peer], floor
    )


JOBS = [
    job(
        "sky-multi-order",
        "areas of a map of 19,200 pixels",
        prepare_multi_order,
        "map.fits",
        "multi-order",
        5,
        20,
    ),
    job("sky-flat", "areas of a gzipped map at nside 1024", prepare_flat, "map.fits.gz", "flat", 2, 4),
]
