#!/usr/bin/env node
/**
 * Searches the real events of ../shared with one placed bank and autogating, and compares each detector's SNR with the
 * published one. It writes a record for each event and detector, and exits 1 if any is missed.
 *
 *   scripts/check-events.js [--bank FILE] [--near FACTOR] [--all-detectors] [EVENT...]
 *
 * --near filters with only the templates within FACTOR of the published chirp mass, which is quicker.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SHARED = join(ROOT, '../shared');
/** One space and one set of options for every event. The bank is placed for the two LIGO PSDs of one of them. */
const SPACE =
  '--min-mass1 8 --max-mass1 160 --max-mass-ratio 3 --max-spin1 0.4 --max-spin2 0.4 --tolerance 0.01';
const PLACED_FOR = 'GW190521_074359';
const MODEL = '--flow 20 --approximant IMRPhenomD';
const AUTOGATE = '--autogate 25';
/** A trigger this near the published time is the event's; one beyond NOISE_S is noise. */
const [EVENT_S, NOISE_S] = [0.06, 1];
/** These data lack the published SNR for any filter. It is reported as missed, but does not fail the check. */
const KNOWN_MISS = 'GW170814 H1';
const [LEAST_SNR, SNR_TOLERANCE] = [5, 1];

const { values: options, positionals: names } = parseArgs({
  options: { bank: { type: 'string' }, near: { type: 'string' }, 'all-detectors': { type: 'boolean' } },
  allowPositionals: true,
});
const { events } = JSON.parse(readFileSync(join(SHARED, 'expected/events.json'), 'utf8'));
const cwd = mkdtempSync(join(tmpdir(), 'gwkit-events-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));

/** Runs a shell line, with `variables` in its environment, and returns the records that it writes. */
function run(line, variables = {}) {
  const env = { ...process.env, ...variables, PATH: `${join(ROOT, 'bin')}:${process.env.PATH}` };
  const settings = { cwd, env, encoding: 'utf8', maxBuffer: 1 << 30 };
  const lines = execFileSync('bash', ['-eo', 'pipefail', '-c', line], settings).split('\n');
  return lines.filter(Boolean).map((text) => JSON.parse(text));
}

const measurePsd = (output) =>
  `gw-whiten -q "$STRAIN" --ifo $IFO ${AUTOGATE} --emit psd --method median --fft-length 4 -o ${output}`;
const strainOf = ({ files }, ifo) => ({ STRAIN: join(SHARED, files[ifo].path), IFO: ifo });
const rounded = (value, digits = 2) => (value === undefined ? null : Number(value.toFixed(digits)));

function placeBank() {
  const event = events.find(({ event }) => event === PLACED_FOR);
  for (const ifo of ['H1', 'L1']) run(measurePsd('$IFO.xml'), strainOf(event, ifo));
  run(
    `gw-svd-bank place -q --reference-psd H1.xml --reference-psd L1.xml ${MODEL} --max-f-final 512 ${SPACE} -o bank.xml`,
  );
  return 'bank.xml';
}

function search(event, ifo) {
  const records = run(
    `${measurePsd('psd.xml')}
    gw-svd-bank build -q split.ndjson --reference-psd psd.xml --ifo $IFO ${MODEL} --sample-rate 1024 -o svd.h5
    gw-whiten -q "$STRAIN" --ifo $IFO --psd psd.xml ${AUTOGATE} --gates-output gates.ndjson |
      gw-filter -q --bank svd.h5 --snr-threshold 4.5 --new-snr --record-segments
    cat gates.ndjson`,
    strainOf(event, ifo),
  );
  const { gps, snr } = event.published;
  const triggers = records
    .filter(({ _table }) => _table === 'sngl_inspiral')
    .map((trigger) => ({ ...trigger, offset: trigger.end_time - gps + 1e-9 * trigger.end_time_ns }));
  const loudest = (column, isWanted) =>
    triggers.filter(({ offset }) => isWanted(Math.abs(offset))).sort((a, b) => b[column] - a[column])[0];
  const found = loudest('snr', (apart) => apart < EVENT_S);
  const gates = records.filter(({ list }) => list === 'active');
  const gatesItself = gates.some(({ start, end }) => start - NOISE_S < gps && gps < end + NOISE_S);
  const isRecovered = !(snr[ifo] > LEAST_SNR) || Math.abs(found?.snr - snr[ifo]) <= SNR_TOLERANCE;
  return {
    event: event.event,
    ifo,
    published_snr: snr[ifo] ?? null,
    snr: rounded(found?.snr),
    offset: rounded(found?.offset, 4),
    new_snr: rounded(loudest('new_snr', (apart) => apart < EVENT_S)?.new_snr),
    noise_new_snr: rounded(loudest('new_snr', (apart) => apart > NOISE_S)?.new_snr),
    gates: gates.length,
    gates_itself: gatesItself,
    missed: gatesItself || !isRecovered,
  };
}

const unknown = names.find((name) => !events.some(({ event }) => event === name));
if (unknown) throw new Error(`there is no event ${unknown}`);
const BANK = options.bank ? resolve(options.bank) : placeBank();
for (const event of events.filter(({ event }) => names.length === 0 || names.includes(event))) {
  const [mchirp, factor] = [event.published.mchirp_det, Number(options.near ?? 1000)];
  const CUT = `mchirp > ${mchirp / factor} and mchirp < ${mchirp * factor}`;
  run('gw-ligolw-cat "$BANK" -t sngl_inspiral --where "$CUT" | gw-svd-bank split -q --n 200 > split.ndjson', {
    BANK,
    CUT,
  });
  for (const ifo of Object.keys(event.files)) {
    if (!options['all-detectors'] && !(event.published.snr[ifo] > LEAST_SNR)) continue;
    const result = search(event, ifo);
    if (result.missed && `${event.event} ${ifo}` !== KNOWN_MISS) process.exitCode = 1;
    console.log(JSON.stringify(result));
  }
}
