/** Coherent WaveBurst's EVENTS.txt, whose comments number and name its fields. */
import { Failure } from '../../errors.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, takeRows } from '../../tables/rows.js';
import type { Input, Item } from '../stream.js';
import { burstRows, leadingComments, numbers, readBurstText, times } from './bursts.js';
import { readCwbDump } from './cwb-dump.js';

/** The columns of sngl_burst that are the same for every detector, with cWB's names for them. */
const NETWORK_FIELDS = {
  duration: 'duration',
  flow: 'low_frequency',
  fhigh: 'high_frequency',
  central_freq: 'central_frequency',
  bandwidth: 'bandwidth',
  amplitude: 'effective_correlated_amplitude_rho',
  time_lag: 'time_shift',
};

/** With underscores, so that an expression can name them. */
function fieldNames(comments: readonly string[]): string[] {
  const flags = comments.some((line) => line.startsWith('-/+')) ? ['selection_cut_1', 'selection_cut_2'] : [];
  const named = comments.flatMap((line) => /^\d+\s+-\s+(.+)/.exec(line)?.slice(1) ?? []);
  return [...flags, ...named.map((name) => name.replace(/\W+/g, '_').replace(/_$/, ''))];
}

/** A row for each detector of each event. */
function detectorRows(events: Rows, ifos: readonly string[]): Rows {
  const eventOf = (row: number): number => Math.floor(row / ifos.length);
  const rows = takeRows(
    events,
    Array.from({ length: events.length * ifos.length }, (_, row) => eventOf(row)),
  );
  const fieldOf = (quantity: string, ifo: string): string => `${quantity}_for_${ifo}_detector`;
  const perDetector = (quantity: string): Float64Array | undefined => {
    if (!ifos.every((ifo) => findColumn(rows, fieldOf(quantity, ifo)))) return undefined;
    const columns = ifos.map((ifo) => numbers(rows, fieldOf(quantity, ifo)));
    return columns[0].map((_, row) => columns[row % ifos.length][row]);
  };
  const peaks = ifos.map((ifo) => times(rows, fieldOf('time', ifo)));
  const shared = Object.entries(NETWORK_FIELDS).filter(([, field]) => findColumn(rows, field));
  return burstRows(rows, {
    ifo: Array.from({ length: rows.length }, (_, row) => ifos[row % ifos.length]),
    search: 'cwb',
    peak_time: peaks[0].map((_, row) => peaks[row % ifos.length][row]),
    ...Object.fromEntries(shared.map(([name, field]) => [name, numbers(rows, field)])),
    // cWB's sSNR is the square of the signal-to-noise ratio.
    snr: perDetector('sSNR')?.map(Math.sqrt),
    hrss: perDetector('hrss'),
  });
}

export async function* readCwb(input: Input): AsyncGenerator<Item> {
  const comments = await leadingComments(input);
  const head = await input.peekText((text) => /^\s*[^\s#%].{6}/m.test(text.toString()));
  if (/^\s*nevent:/m.test(head.toString())) return yield* readCwbDump(input);
  const names = fieldNames(comments);
  const ifos = names.flatMap((name) => /^time_for_(\w+)_detector$/.exec(name)?.slice(1) ?? []);
  const { ifo } = input.options;
  if (ifos.length === 0)
    throw new Failure(
      "its comments name no 'time for X1 detector'; it may be truncated, or else give --from txt",
      input.name,
    );
  if (ifo !== undefined && !ifos.includes(ifo))
    throw new Failure(`has no times for ${ifo}; it has ${ifos.join(', ')}`, input.name);
  yield* readBurstText(input, names, (rows) => detectorRows(rows, ifo === undefined ? ifos : [ifo]));
}
