#!/usr/bin/env node
/**
 * A blind search of each real stretch in ../shared: one placed bank, all detectors, and gw-coinc's defaults. The
 * published values are used only to judge the result. It writes a record for each event, and exits 1 if any is missed.
 *
 *   scripts/search-events.js [--bank FILE] [--keep DIR] [EVENT...]
 */
import { parseArgs } from 'node:util';
import { FILTER_OPTIONS, createFilter, eventsNamed } from './event-triggers.js';
import { rounded } from './shell.js';

/** A candidate this near the published time is the event. */
const EVENT_S = 0.1;
/** With H1 and L1 the event must be the top candidate, and above this network SNR it must beat every slide. */
const LOUD_SNR = 9.5;

const { values: options, positionals: names } = parseArgs({
  options: FILTER_OPTIONS,
  allowPositionals: true,
});
const { run, filter } = createFilter(options);

for (const event of eventsNamed(names)) {
  const ifos = Object.keys(event.files);
  const { gps, network_snr_search } = event.published;
  const search = `gw-coinc -q ${ifos.map((ifo) => `${filter(event, ifo)}.xml.gz`).join(' ')}`;
  const isEvent = ({ time }) => Math.abs(time - gps) < EVENT_S;
  const candidates = run(search);
  const found = candidates.find(isEvent);
  const exclusive = run(`${search} --removal exclusive`).find(isEvent);
  const passes =
    found && found === candidates[0] && (network_snr_search <= LOUD_SNR || exclusive?.louder === 0);
  const missed = ifos.includes('H1') && ifos.includes('L1') ? !passes : null;
  if (missed) process.exitCode = 1;
  const result = {
    event: event.event,
    searched: ifos.join(),
    livetime: rounded(candidates[0]?.livetime, 1),
    published_snr: network_snr_search,
    rank: found ? candidates.indexOf(found) + 1 : null,
    candidates: candidates.length,
    ifos: found?.ifos ?? null,
    offset: rounded(found && found.time - gps, 3),
    snr: rounded(found?.snr, 1),
    stat: rounded(found?.stat, 1),
    louder: rounded(found?.louder, 0),
    louder_exclusive: rounded(exclusive?.louder, 0),
    missed,
  };
  console.log(JSON.stringify(result));
}
