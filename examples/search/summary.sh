# Prints the results in out/ for a reader.
set -euo pipefail

fields() { gw-ligolw-cat "$@" -d ' '; }

read -r livetime signals hidden_vt < out/truth.txt
read -r found missed range vt < <(fields out/volume.ndjson -c found,missed,range,vt)
read -r rate lower upper < <(gw-credible out/rate-pdf.ndjson --level 0.9 | fields -c median,lower,upper)
candidates=$(gw-ligolw-cat out/zerolag.xml.gz -t sngl_inspiral | wc -l)
in_hidden_volume() { awk "BEGIN { printf \"%.0f\", $1 * $hidden_vt }"; }

printf 'Searched %s s of simulated H1 data, after vetoes, and found %d candidates. The loudest:\n\n' "$livetime" "$candidates"
printf '  %-24s %6s %7s %11s\n' UTC SNR chi^2 'chirp mass'
fields out/zerolag.xml.gz -t sngl_inspiral --sort -snr -r 0:5 -c end_time,snr,chisq,mchirp |
  while read -r time snr chisq mchirp; do
    printf '  %-24s %6.1f %7.2f %11.1f\n' "$(gw-tconvert "$time")" "$snr" "$chisq" "$mchirp"
  done
printf '\nSensitivity    %d of %d injections found; range %.0f Mpc; VT %.2g Gpc^3 yr\n' "$found" $((found + missed)) "$range" "$vt"
printf 'Rate           %.0f Gpc^-3 yr^-1; 90%% interval %.0f to %.0f\n' "$rate" "$lower" "$upper"
printf 'Signals        %s inferred, 90%% interval %s to %s; %d were injected\n' \
  "$(in_hidden_volume "$rate")" "$(in_hidden_volume "$lower")" "$(in_hidden_volume "$upper")" "$signals"
printf 'Upper limit    %.0f Gpc^-3 yr^-1 at 90%%, had the data held only noise\n' "$(fields out/limit.ndjson -c upper)"
