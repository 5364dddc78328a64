#!/usr/bin/env bash
# Installs the tarball outside the checkout, globally and into a project, and uses every heavy part of it.
# With --git, installs from the repository's last commit instead.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

if [ "${1:-}" = --git ]; then
  package=git+file://$root
else
  package=$work/$(npm pack --silent --ignore-scripts "$root")
fi
npm install --silent --no-audit --no-fund --global --prefix "$work/global" "$package"
mkdir project
(cd project && echo '{}' > package.json && npm install --silent --no-audit --no-fund "$package")

use() (
  export PATH=$1:$PATH
  for command in "$root"/bin/gw-*; do "$1/${command##*/}" --version > /dev/null; done
  data=$2/examples/data
  gw-simulate noise --psd "$data/psd.txt" --ifo H1 --start 1000000000 --duration 32 -o strain.h5
  gw-data cat strain.h5 --end 1000000001 --to parquet | gw-data list > /dev/null
  printf 'mass1,mass2\n' > bank.csv
  seq -f '%g,1.3' 1.5 0.001 1.563 >> bank.csv
  gw-svd-bank build -q bank.csv --reference-psd "$data/psd.txt" --flow 50 --threads 2 -o svd.h5
  gw-whiten strain.h5 --psd "$data/psd.txt" | gw-filter --bank svd.h5 --threads 2 -o triggers.sqlite
  gw-ligolw-cat triggers.sqlite --sql 'SELECT count(*) > 0 AS some FROM sngl_inspiral' | grep -qx '{"some":1}'
  gw-ligolw-cat triggers.sqlite -t sngl_inspiral --where 'snr > 4' | gw-plot -o triggers.png
  head -c 4 triggers.png | grep -aq PNG
  gw-dag -q -f "$data/livetime.mk" -o run.dag
  run.dag.d/gwkit/bin/gw-tconvert 0 | grep -q ^1980-01-06
)
use "$work/global/bin" "$work/global/lib/node_modules/gwkit"
use "$work/project/node_modules/.bin" "$work/project/node_modules/gwkit"

page=$work/global/share/man/man1/gw-whiten.1
if command -v man > /dev/null; then
  page=$(PATH=$work/global/bin:$PATH man -w gw-whiten)
fi
grep -q '^.TH GW-WHITEN' "$page"
echo "installed and ran: ${package##*/}"
