#!/usr/bin/env bash
# How stored/ was written. Usage: make-stored.sh RELEASE, a built checkout of commit 30bccd6.
set -euo pipefail
PATH=$(realpath "$1")/bin:$PATH
cd "$(dirname "$0")/stored"
rm -rf ./*
in=../inputs

# Tables, a whole LIGO_LW document, and a cache.
for suffix in ndjson json csv tsv csv.gz; do gw-ligolw-cat $in/rows.ndjson -o rows.$suffix; done
gw-ligolw-cat $in/rows.ndjson -c id,ifo,snr -o printed.txt
gw-tconvert --field time --into utc $in/rows.ndjson -o rows.txt
for suffix in ndjson xml xml.gz xml.bz2 xml.xz sqlite h5; do gw-ligolw-cat $in/coincs.xml -o document.$suffix; done
gw-ligolw-cat $in/coincs.xml --ilwdchar-compat -o document-ilwd.xml
gw-ligolw-cat $in/coincs.xml -t sngl_inspiral --to hdf5-columns -o document-columns.h5
for suffix in xml sqlite h5; do gw-ligolw-cat $in/rows.ndjson -o rows.$suffix; done
gw-ligolw-cat $in/rows.ndjson --to hdf5-columns -o rows-columns.h5
gw-ligolw-cat $in/files.ndjson -o files.cache

# Flags, and plain segments.
for suffix in ndjson xml h5 json csv tsv sqlite; do gw-segments cat $in/flags.ndjson -o flags.$suffix; done
gw-segments cat $in/flags.ndjson --ilwdchar-compat -o flags-ilwd.xml
for columns in 2 3 4; do gw-segments cat $in/flags.ndjson --text-columns $columns -o segments-$columns.txt; done
for suffix in ndjson xml h5 json csv; do gw-segments cat segments-2.txt --name H1:PLAIN:1 -o segments.$suffix; done

# Strain and spectra.
for suffix in ndjson h5 txt csv tsv xml; do gw-whiten $in/series.ndjson --emit strain -o strain.$suffix; done
for suffix in ndjson h5; do gw-whiten $in/series-float32.ndjson --emit strain -o strain-float32.$suffix; done
gw-whiten --psd $in/spectrum.ndjson --emit psd -o psd.xml
for suffix in ndjson h5 txt csv; do
  for emit in psd asd; do gw-whiten --psd $in/spectrum.ndjson --emit $emit -o $emit.$suffix; done
done

# SVD banks, and the pieces that split writes.
for suffix in xml.gz h5.gz ndjson.gz; do
  gw-svd-bank build $in/pair.csv --reference-psd $in/coarse-psd.txt --instrument-override H1 --flow 30 \
    --approximant IMRPhenomD --sample-rate 512 --samples-min 256 --autocorrelation-length 11 -o bank.$suffix
done
gw-svd-bank split $in/pair.csv --n 2 --approximant IMRPhenomD -o pieces.ndjson
gw-svd-bank split $in/pair.csv --n 2 --approximant IMRPhenomD --instrument H1 --output-path pieces

# Mixture draws.
for suffix in ndjson json; do
  gw-population mixture -c mass --bounds 0,100 --no-probit --mean 30 --std 2 -o draws.$suffix
done
gw-population mixture -c mass --bounds 0,100 --mean 50 --std 2 -o draws-probit.json

# A chain, and the samples that the same run printed.
gw-rate sample --ln-density '-(x - 5)^2 - (y + 3)^2' --start x=5,y=-3 --walkers 8 --steps 6 --burn 0 \
  --chain-file chain.h5 -o chain-samples.csv

# Sensitive volumes, a posterior to use as a prior, and injections.
for suffix in ndjson csv; do
  gw-upperlimit volume $in/all-found.csv --distance-bins 0,100 --livetime 31557600 -o volume.$suffix
done
echo '{"vt":2,"lambda":0}' | gw-upperlimit --emit pdf -o posterior.ndjson.gz
for suffix in xml ndjson h5; do
  gw-simulate injections --start 1000000000 --duration 16 --count 1 --min-mass1 30 --max-mass1 30 \
    --min-mass2 20 --max-mass2 20 --min-distance 400 --max-distance 400 --ra 1 --dec 0.5 -o injections.$suffix
done

# Option files.
gw-ligolw-cat $in/coincs.xml -t sngl_inspiral -c ifo -c snr --where 'snr > 9' --save-options select.ini >/dev/null
gw-whiten --psd $in/spectrum.ndjson --emit asd --save-options whiten.ini >/dev/null
gw-upperlimit $in/limit-searches.ndjson --level 0.95 --save-options limit.ini >/dev/null
gw-svd-bank build $in/pair.csv --reference-psd $in/psd.txt --flow 30 --save-options build.ini >/dev/null
gw-rate posterior $in/rate-candidates.ndjson --level 0.5 --save-options rate.ini >/dev/null

# These are mostly padding. The test unpacks them before it reads them.
gzip -9n --suffix .packed ./*.sqlite ./*.h5
