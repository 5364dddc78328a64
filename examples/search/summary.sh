# Prints a text summary of the results in out/: `summary.sh candidates MAX_FAR`, or `summary.sh rate [TRUE_RATE]`.
set -euo pipefail
export LC_ALL=C

fields() { gw-ligolw-cat "$@" -d ' '; }

candidates() {
  local livetime count=0
  livetime=$(gw-segments info out/analysed.txt | fields -c livetime)
  [[ ! -s out/candidates.ndjson ]] || count=$(gw-ligolw-cat out/candidates.ndjson --where "far <= $1" | wc -l)
  printf 'Searched %.0f s of coincident data. Candidates with a FAR of at most %s Hz: %d (noise alone would give %.2g).\n' \
    "$livetime" "$1" "$count" "$(awk "BEGIN { print $1 * $livetime }")"
  [[ -s out/candidates.ndjson ]] || return 0
  printf '\n  %-14s %-9s %6s %11s %10s %11s\n' 'GPS time' detectors SNR 'chirp mass' statistic 'FAR (Hz)'
  fields out/candidates.ndjson --sort -stat -r 0:5 -c time,ifos,snr,mchirp,stat,far,louder | tr -d '"' |
    awk '{ printf "  %-14.2f %-9s %6.1f %11.1f %10.1f %11s\n", $1, $2, $3, $4, $5, sprintf("%s%.2g", $7 ? "" : "< ", $6) }'
}

# The error combines the binomial scatter of the number found with the error of VT.
hidden() {
  local searched found
  read -r searched found < <(fields out/hidden-found.ndjson -c found | awk '{ sum += $1 } END { print NR, sum + 0 }')
  fields out/volume.ndjson -c vt,vt_error | awk -v rate="$1" -v searched="$searched" -v found="$found" '{
    expected = rate * $1
    variance = (expected < searched ? expected * (1 - expected / searched) : 0) + (rate * $2) ^ 2
    printf "Hidden signals %d of %d found; the true rate times VT predicts %.1f +/- %.1f\n", found, searched, expected, sqrt(variance)
  }'
  echo 'By chance, about one simulation in ten has its true rate outside the interval. Another SEED gives other data.'
}

rate() {
  echo
  fields out/volume.ndjson -c found,missed,range,vt |
    awk '{ printf "Sensitivity    %d of %d injections found; range %.0f Mpc; VT %.2g Gpc^3 yr\n", $1, $1 + $2, $3, $4 }'
  fields out/efficiency.ndjson -c found,missed | tail -n 1 |
    awk '{ printf "At the edge    %d of %d found in the farthest tenth of the distances\n", $1, $1 + $2 }'
  gw-credible out/rate-pdf.ndjson --level 0.9 | fields -c median,lower,upper |
    awk '{ printf "Rate           %.0f Gpc^-3 yr^-1; 90%% interval %.0f to %.0f\n", $1, $2, $3 }'
  if (($# > 0)); then
    printf 'True rate      %.0f Gpc^-3 yr^-1\n' "$1"
    [[ $1 == 0 ]] || hidden "$1"
  else
    echo 'That rate means nothing if the data were chosen because they hold an event.'
  fi
}

"$@"
