# Coincident livetime of two made-up detectors, as a small workflow.
livetime.csv: dag-H1.txt dag-L1.txt
	gw-segments intersect $^ | gw-segments info -o $@

dag-H1.txt:
	echo 1000000000 1000000100 > $@

dag-L1.txt:
	echo 1000000040 1000000200 > $@
