"""read_frames.py gwpy|lalframe [IN OUT]: read one channel of a frame file, and write its samples."""

import sys

peer, *files = sys.argv[1:]
if peer == "gwpy":
    from gwpy.timeseries import TimeSeries
else:
    import lalframe

CHANNEL = "H1:STRAIN"

if files and peer == "gwpy":
    TimeSeries.read(files[0], CHANNEL).value.tofile(files[1])
elif files:
    # Frame by frame is lalframe's quickest way; its streams take twice as long.
    frames = lalframe.FrFileOpenURL(files[0])
    with open(files[1], "wb") as out:
        for number in range(lalframe.FrFileQueryNFrame(frames)):
            series = lalframe.FrFileReadREAL8TimeSeries(frames, CHANNEL, number)
            series.data.data.tofile(out)
