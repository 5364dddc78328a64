import sys

import matplotlib as mpl
from gwpy.table import EventTable

mpl.use("agg")
table = EventTable.read(sys.argv[1], format="ascii.csv")
table.sort("snr")
plot = table.scatter("time", "frequency", color="snr", s=4, linewidths=0)
plot.gca().set(xscale="auto-gps", yscale="log")
plot.colorbar(norm="log", label="Signal-to-noise ratio")
plot.set_size_inches(8, 4.5)
plot.savefig(sys.argv[2], dpi=100)
