/** Filters the real events of ../shared with one placed bank and autogating, for check-events.js and search-events.js. */
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT, createShell } from './shell.js';

const SHARED = join(ROOT, '../shared');
/** One space and one set of options for every event. The bank is placed for the two LIGO PSDs of one of them. */
const SPACE =
  '--min-mass1 8 --max-mass1 160 --max-mass-ratio 3 --max-spin1 0.4 --max-spin2 0.4 --tolerance 0.01';
const PLACED_FOR = 'GW190521_074359';
const MODEL = '--flow 20 --approximant IMRPhenomD';
const AUTOGATE = '--autogate 25';

/** For parseArgs. With `keep`, the bank and triggers stay in that folder, and those already there are used again. */
export const FILTER_OPTIONS = { bank: { type: 'string' }, keep: { type: 'string' } };

const { events } = JSON.parse(readFileSync(join(SHARED, 'expected/events.json'), 'utf8'));

/** All of them, for no names. */
export function eventsNamed(names) {
  const unknown = names.find((name) => !events.some(({ event }) => event === name));
  if (unknown) throw new Error(`there is no event ${unknown}`);
  return events.filter(({ event }) => names.length === 0 || names.includes(event));
}

const measurePsd = (output) =>
  `gw-whiten -q "$STRAIN" --ifo $IFO ${AUTOGATE} --emit psd --method median --fft-length 4 -o ${output}`;
const strainOf = ({ files }, ifo) => ({ STRAIN: join(SHARED, files[ifo].path), IFO: ifo });

/** `near` keeps only the templates within that factor of the published chirp mass. */
export function createFilter({ bank, keep, near }) {
  const { run, exists } = createShell(keep);

  function placedBank() {
    if (exists('bank.xml')) return 'bank.xml';
    for (const ifo of ['H1', 'L1']) run(measurePsd('$IFO.xml'), strainOf(eventsNamed([PLACED_FOR])[0], ifo));
    run(
      `gw-svd-bank place -q --reference-psd H1.xml --reference-psd L1.xml ${MODEL} --max-f-final 512 ${SPACE} -o bank.xml`,
    );
    return 'bank.xml';
  }

  /** Returns a prefix: the triggers are in PREFIX.xml.gz, the gates in PREFIX-gates.ndjson. */
  function filter(event, ifo) {
    const OUT = `${event.event}${near ? `-near-${near}` : ''}/${ifo}`;
    if (exists(`${OUT}.xml.gz`)) return OUT;
    const [mchirp, factor] = [event.published.mchirp_det, Number(near)];
    const CUT = near ? `mchirp > ${mchirp / factor} and mchirp < ${mchirp * factor}` : 'mchirp > 0';
    run(
      `mkdir -p $(dirname $OUT)
      ${measurePsd('$OUT-psd.xml.gz')}
      gw-ligolw-cat "$BANK" -t sngl_inspiral --where "$CUT" | gw-svd-bank split -q --n 200 |
        gw-svd-bank build -q --reference-psd $OUT-psd.xml.gz --ifo $IFO ${MODEL} --sample-rate 1024 -o $OUT-svd.h5
      gw-whiten -q "$STRAIN" --ifo $IFO --psd $OUT-psd.xml.gz ${AUTOGATE} --gates-output $OUT-gates.ndjson |
        gw-filter -q --bank $OUT-svd.h5 --snr-threshold 4 --new-snr --record-segments -o $OUT.xml.gz
      rm $OUT-svd.h5`,
      { ...strainOf(event, ifo), OUT, CUT, BANK: bank ? resolve(bank) : placedBank() },
    );
    return OUT;
  }

  return { run, filter };
}
