#!/usr/bin/env bash
# Draws the pictures of docs/gallery.md and the README: makes up some data, then runs those pages' commands on them.
# Usage: scripts/gallery.sh [FOLDER]   (docs/gallery by default)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/docs/gallery}"
gallery=$(cd "${1:-$root/docs/gallery}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PATH=$root/bin:$PATH LC_ALL=C
cp "$root"/examples/data/{psd.txt,skymap.fits.gz,templates.csv,pe-samples.txt,rate-candidates.ndjson} "$work"
cd "$work"

# Runs awk statements with a generator of its own (Park and Miller's), since each awk has a different rand().
invent() {
  awk "function uniform() { seed = (seed * 16807) % 2147483647; return seed / 2147483647 }
    function normal() { return sqrt(-2 * log(uniform())) * cos(6.283185307 * uniform()) }
    function bump(x, centre, width) { return exp(-((x - centre) / width) ^ 2 / 2) }
    BEGIN { seed = 20150914; t0 = 1400025618; $1 }"
}

invent 'print "flag,list,start,end"
  split("H1:OBSERVING:1 L1:OBSERVING:1 V1:OBSERVING:1 L1:SCATTERED_LIGHT:2", names, " ")
  for (n = 1; n <= 4; n++) {
    first = t0 + (n == 3) * 30000; last = t0 + 172800 - (n == 4) * 20000
    printf "%s,known,%d,%d\n", names[n], first, last
    for (t = first + 3000 * uniform(); t < last; t = stop - 5000 * log(uniform())) {
      stop = t + 1 - (n == 4 ? 200 : 18000) * log(uniform())
      printf "%s,active,%d,%d\n", names[n], t, (stop < last ? stop : last)
    }
  }' >flags.csv

invent 'print "time,frequency,snr"
  for (n = 0; n < 6000; n++) {
    t = 21600 * uniform(); hz = 10 * 200 ^ uniform(); snr = 5 / uniform() ^ 0.12
    if (n % 6 == 0) { t = 14000 + 900 * normal(); hz = 24 * exp(0.25 * normal()); snr = 5 / uniform() ^ 0.4 }
    if (n % 15 == 1) { hz = 120 * exp(0.02 * normal()); snr = 6 / uniform() ^ 0.3 }
    printf "%.3f,%.1f,%.2f\n", t0 + t, hz, snr
  }' >triggers.csv

invent 'print "time,duration,frequency,bandwidth,snr"
  for (n = 0; n < 150; n++) {
    hz = 24 * 20 ^ uniform(); t = 4 * uniform(); snr = 4 + uniform()
    if (n < 50) { hz = 26 * 1.055 ^ n; t = 3 - 2 * (hz / 26) ^ (-8 / 3); snr = 6 + 12 * bump(n, 24, 12) }
    printf "%.4f,%.4f,%.1f,%.1f,%.2f\n", t0 + t, 6 / hz, hz, hz / 6, snr
  }' >tiles.csv

invent 'print "distance,mass1,mass2,found"
  for (n = 0; n < 6000; n++) {
    mass = 1.2 * 12 ^ uniform(); distance = 1500 * uniform()
    printf "%.1f,%.2f,%.2f,%d\n", distance, mass, mass, (distance < 130 * mass ^ (5 / 6) * exp(0.3 * normal()))
  }' >injections.csv

invent 'print "mass1,rate_density,lower_68,upper_68,lower_90,upper_90"
  for (m = 3; m <= 60; m += 0.5) {
    rate = 3 * bump(m, 10, 2.2) + 0.5 * bump(m, 34, 5) + 0.12 * bump(m, 20, 14); spread = 1.2 + 0.04 / sqrt(rate)
    printf "%g,%g,%g,%g,%g,%g\n", m, rate, rate / spread, rate * spread, rate / spread ^ 1.645, rate * spread ^ 1.645
  }' >differential-rate.csv

invent 'print "chirp_mass,chi_eff,density"
  for (i = 0; i <= 120; i++) for (j = 0; j <= 120; j++) {
    m = 24 + i / 15; chi = -0.4 + j / 150
    printf "%g,%g,%g\n", m, chi, bump(m, 28, 1) * bump(chi, 0.07 * (m - 28) + 0.01 * (m - 28) ^ 2, 0.06)
  }' >grid.csv

invent 'print "ifar,louder,livetime"
  for (n = 0; n < 150; n++) { count -= log(uniform()); printf "%.4g,%d,432000\n", 0.01369 / count, 4320000 * count }
  print "0.9,65700,432000\n35,1690,432000\n59140,0,432000"' >candidates.csv

invent 'print "stat,livetime"
  for (n = 0; n < 150; n++) { count -= log(uniform()); printf "%.3f,432000\n", 9 - 0.4 * log(count) }
  print "10.7,432000\n12.1,432000\n17.5,432000"' >foreground.csv

invent 'print "stat,weight,background_time"
  for (n = 0; count < 150; n++) {
    weight = 10 ^ int(n / 200); count -= weight * log(uniform()) / 4320000
    printf "%.3f,%d,1.86624e12\n", 9 - 0.4 * log(count), weight
  }' >slides.csv

invent 'print "mchirp,distance,found,far"
  for (n = 0; n < 500; n++) {
    mass = 5 * 10 ^ uniform(); distance = 6000 * uniform(); snr = 1100 * mass ^ (5 / 6) * exp(0.3 * normal()) / distance
    printf "%.2f,%.0f,%d,%s\n", mass, distance, (snr > 7), (snr > 7 ? 1e-12 + 10 ^ (11 - 2 * (snr < 15 ? snr : 15)) : "")
  }' >matched.csv

invent 'print "mass1,mass2,chi_eff,distance,weight"
  for (n = 0; n < 12000; n++) {
    chirp = 28 + 1.1 * normal(); q = exp(-sqrt((0.33 * normal()) ^ 2)); chi = 0.07 * (chirp - 28) - 0.04 + 0.06 * normal()
    m1 = chirp * (1 + q) ^ 0.2 / q ^ 0.6; distance = 230 + 330 * sqrt(uniform()) + 20 * (chirp - 28) + 35 * normal()
    printf "%.2f,%.2f,%.3f,%.0f,%.4g\n", m1, q * m1, chi, distance, q ^ 4 * bump(chi, 0.05, 0.07)
  }' >reweighted.csv
cut -d, -f1-4 reweighted.csv >wide.csv

echo '{"time":1000000016,"mass1":39,"mass2":32,"distance":900,"ra":2,"dec":0.8}' >event.json
for ifo in H1 L1; do
  gw-simulate noise --ifo $ifo --start 1000000000 --duration 32 | gw-simulate inject --injections event.json -o $ifo-event.hdf5
done
gw-simulate noise --ifo H1 --start 1400025618 --duration 64 --seed 1 -o H1.hdf5
gw-simulate noise --ifo L1 --start 1400025618 --duration 64 --seed 2 --psd psd.txt -o L1.hdf5
gw-svd-bank build templates.csv --reference-psd psd.txt --flow 15 --approximant IMRPhenomD -o svd.h5

awk '/^```/ { inside = ($0 == "```bash"); next } inside' "$root"/{README.md,docs/gallery.md} >commands.sh
bash -euo pipefail commands.sh
mv ./*.svg chirp.png "$gallery"
