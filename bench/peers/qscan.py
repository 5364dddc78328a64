import sys

import matplotlib as mpl
from gwpy.segments import Segment
from gwpy.timeseries import TimeSeries

mpl.use("agg")
time = float(sys.argv[2])
scan = TimeSeries.read(sys.argv[1]).q_transform(
    gps=time, search=1, outseg=Segment(time - 0.5, time + 0.5), logf=True
)
plot = scan.plot(figsize=(8, 4.5))
plot.gca().set(xscale="seconds", yscale="log", epoch=time)
plot.colorbar(label="Normalised energy")
plot.savefig(sys.argv[3], dpi=100)
column, row = divmod(int(scan.value.argmax()), scan.shape[1])
print(scan.q, scan.times.value[column], scan.frequencies.value[row], scan.value.max())
