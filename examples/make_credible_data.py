"""Makes the sky map, galaxies and samples in examples/data. Run it with the Python of the interop tests."""

import gzip
import io
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.io import fits
from scipy.stats import norm

DATA = Path(__file__).parent / "data"
# Two patches of sky: ra and dec in degrees, concentration, share of the probability, distance in Mpc.
PATCHES = [(197.0, -22.0, 500.0, 0.75, 40.0), (160.0, 15.0, 300.0, 0.25, 55.0)]


def layers(order, index):
    """The density per steradian and DISTMU at the centres of these NESTED pixels."""
    vectors = np.transpose(hp.pix2vec(2**order, index, nest=True))
    cosines = [vectors @ hp.ang2vec(ra, dec, lonlat=True) for ra, dec, *_ in PATCHES]
    densities = [
        share * kappa / (2 * np.pi) * np.exp(kappa * (cosine - 1))
        for cosine, (_, _, kappa, share, _) in zip(cosines, PATCHES, strict=True)
    ]
    return sum(densities), np.array([patch[4] for patch in PATCHES])[np.argmax(cosines, axis=0)]


def write_sky_map():
    """Each round splits the densest pixels, as BAYESTAR does."""
    order, index = np.full(192, 2), np.arange(192)
    for level, count in [(2, 16), (3, 24), (4, 40), (5, 100)]:
        candidates = np.flatnonzero(order == level)
        chosen = candidates[np.argsort(-layers(level, index[candidates])[0], kind="stable")[:count]]
        children = (4 * index[chosen, None] + np.arange(4)).ravel()
        order = np.concatenate([np.delete(order, chosen), np.full(len(children), level + 1)])
        index = np.concatenate([np.delete(index, chosen), children])
    density, mu = layers(order, index)
    density[density < 1e-9] = 0
    density /= np.sum(density * np.pi / (3 * 4.0**order))
    sigma = mu / 5
    columns = {
        "PROBDENSITY": density,
        "DISTMU": mu,
        "DISTSIGMA": sigma,
        "DISTNORM": 1 / ((mu**2 + sigma**2) * norm.cdf(5) + mu * sigma * norm.pdf(5)),
    }
    table = fits.BinTableHDU.from_columns(
        [fits.Column("UNIQ", "K", array=4 ** (order + 1) + index)]
        + [fits.Column(name, "D", array=values) for name, values in columns.items()]
    )
    table.header.update(
        PIXTYPE="HEALPIX", ORDERING="NUNIQ", COORDSYS="C", MOCORDER=6, INDXSCHM="EXPLICIT", OBJECT="example"
    )
    content = io.BytesIO()
    table.writeto(content)
    (DATA / "skymap.fits.gz").write_bytes(gzip.compress(content.getvalue(), mtime=0))


def write_tables():
    (DATA / "galaxies.csv").write_text(
        "name,ra_deg,dec_deg,distance\nnear,197.45,-23.38,41\nbehind,196.2,-21.1,70\n"
        "second patch,161.3,13.9,58\nelsewhere,10.7,41.3,35\n"
    )
    random = np.random.default_rng(0)
    count = 400
    tilt = random.normal(0.6, 0.15, count)
    columns = [
        random.normal(28.5, 1.5, count),
        random.beta(6, 1.5, count),
        np.where(random.random(count) < 0.4, tilt, np.pi - tilt),
    ]
    header = "chirp_mass mass_ratio inclination"
    np.savetxt(DATA / "pe-samples.txt", np.transpose(columns), "%.3f", header=header, comments="")


if __name__ == "__main__":
    write_sky_map()
    write_tables()
