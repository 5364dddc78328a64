"""Prints the 50% and 90% areas of a sky map by ligo.skymap's functions, doing no work on distances."""

import sys

import numpy as np
from astropy.utils import data, iers
from ligo.skymap import moc
from ligo.skymap.io import read_sky_map

data.conf.allow_internet = False
iers.conf.auto_download = False


def ranked(kind, path):
    """Each pixel's probability and area, densest first: faster than crossmatch, which sorts whole rows."""
    if kind == "flat":
        probability = np.sort(read_sky_map(path, nest=None)[0])[::-1]
        return probability, np.full(len(probability), 4 * np.pi / len(probability))
    table = read_sky_map(path, moc=True)
    order = np.argsort(table["PROBDENSITY"])[::-1]
    area = moc.uniq2pixarea(table["UNIQ"])[order]
    return np.asarray(table["PROBDENSITY"])[order] * area, area


if len(sys.argv) > 1:
    probability, area = ranked(*sys.argv[1:])
    print(*np.interp([0.5, 0.9], np.cumsum(probability), np.cumsum(area)) * np.rad2deg(1) ** 2)
