#!/usr/bin/env node
/**
 * Searches the real events of ../shared with one placed bank and autogating, and compares each detector's SNR with the
 * published one. It writes a record for each event and detector, and exits 1 if any is missed.
 *
 *   scripts/check-events.js [--bank FILE] [--keep DIR] [--near FACTOR] [--all-detectors] [EVENT...]
 *
 * --near filters with only the templates within FACTOR of the published chirp mass, which is quicker.
 */
import { parseArgs } from 'node:util';
import { FILTER_OPTIONS, createFilter, eventsNamed } from './event-triggers.js';
import { rounded } from './shell.js';

/** A trigger this near the published time is the event's; one beyond NOISE_S is noise. */
const [EVENT_S, NOISE_S] = [0.06, 1];
/** These data lack the published SNR for any filter. It is reported as missed, but does not fail the check. */
const KNOWN_MISS = 'GW170814 H1';
/** A loud glitch here must not outrank the signal after re-weighting. */
const GLITCHY = 'GW191230_180458 H1';
const [LEAST_SNR, SNR_TOLERANCE] = [5, 1];

const { values: options, positionals: names } = parseArgs({
  options: { ...FILTER_OPTIONS, near: { type: 'string' }, 'all-detectors': { type: 'boolean' } },
  allowPositionals: true,
});
const { run, filter } = createFilter(options);

function search(event, ifo) {
  const records = run('gw-ligolw-cat $OUT.xml.gz; cat $OUT-gates.ndjson', { OUT: filter(event, ifo) });
  const { gps, snr } = event.published;
  const triggers = records
    .filter(({ _table }) => _table === 'sngl_inspiral')
    // In XML, gw-filter keeps the re-weighted SNR in alpha.
    .map((trigger) => ({
      ...trigger,
      new_snr: trigger.alpha,
      offset: trigger.end_time - gps + 1e-9 * trigger.end_time_ns,
    }));
  const loudest = (column, isWanted) =>
    triggers.filter(({ offset }) => isWanted(Math.abs(offset))).sort((a, b) => b[column] - a[column])[0];
  const found = loudest('snr', (apart) => apart < EVENT_S);
  const gates = records.filter(({ list }) => list === 'active');
  const gatesItself = gates.some(({ start, end }) => start - NOISE_S < gps && gps < end + NOISE_S);
  const isRecovered = !(snr[ifo] > LEAST_SNR) || Math.abs(found?.snr - snr[ifo]) <= SNR_TOLERANCE;
  const own = loudest('new_snr', (apart) => apart < EVENT_S)?.new_snr;
  const noise = loudest('new_snr', (apart) => apart > NOISE_S)?.new_snr;
  const isOutranked = `${event.event} ${ifo}` === GLITCHY && !(noise < own);
  return {
    event: event.event,
    ifo,
    published_snr: snr[ifo] ?? null,
    snr: rounded(found?.snr),
    offset: rounded(found?.offset, 4),
    new_snr: rounded(own),
    noise_new_snr: rounded(noise),
    gates: gates.length,
    gates_itself: gatesItself,
    missed: gatesItself || !isRecovered || isOutranked,
  };
}

for (const event of eventsNamed(names)) {
  for (const ifo of Object.keys(event.files)) {
    if (!options['all-detectors'] && !(event.published.snr[ifo] > LEAST_SNR)) continue;
    const result = search(event, ifo);
    if (result.missed && `${event.event} ${ifo}` !== KNOWN_MISS) process.exitCode = 1;
    console.log(JSON.stringify(result));
  }
}
