/** The trigger file that coherent WaveBurst sends to GraceDB: lines of `name: values`, then a sky map and notes. */
import { Failure, locate, quote } from '../../errors.js';
import { linesOf } from '../../io/text.js';
import { warn } from '../../log.js';
import {
  type Cell,
  type Fields,
  cellToNumber,
  cellToText,
  emptyFields,
  parseNumber,
} from '../../tables/cell.js';
import { cellToGps } from '../../tables/fields.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';
import type { Input, Item } from '../stream.js';
import { burstDocument, burstRows, secondsBetween } from './bursts.js';

/** Old files number their detectors, from 1. */
const NUMBERED_IFOS = ['L1', 'H1', 'H2', 'G1', 'T1', 'V1', 'A1'];

/** The columns of sngl_burst that are the network's. Any later values of these lines are other estimates. */
const NETWORK_FIELDS = {
  flow: 'low',
  fhigh: 'high',
  central_freq: 'frequency',
  bandwidth: 'bandwidth',
  amplitude: 'rho',
};

interface Trigger {
  values: Map<string, Cell[]>;
  place: string;
}

async function readTriggers(input: Input): Promise<Trigger[]> {
  const triggers: Trigger[] = [];
  let isRateNext = false;
  for await (const block of input.lines()) {
    linesOf(block).forEach((line, index) => {
      const [, name, text] = /^\s*(\w+):(?!\/\/)(.*)/.exec(line) ?? [];
      const place = `${input.name}:${block.line + index}`;
      if (name === 'nevent') triggers.push({ values: new Map(), place });
      const values = triggers.at(-1)?.values;
      const cells = ((text ?? line).match(/\S+/g) ?? []).map((word) => parseNumber(word) ?? word);
      if (name !== undefined) values?.set(name, cells);
      // As GraceDB does, where there is no far line: the count of louder events comes first, then their rate.
      else if (isRateNext && !values?.has('far')) values?.set('far', cells.slice(1, 2));
      isRateNext = line.startsWith('#significance based on the last day');
    });
    if (block.bytes.at(-1) !== 10)
      warn('the last line has no newline, so the file may be truncated', input.name);
  }
  return triggers;
}

/** A row for each detector, or for the one wanted. */
function detectorRows({ values, place }: Trigger, wanted: string | undefined): Rows {
  const ifos = (values.get('ifo') ?? []).map((cell) => NUMBERED_IFOS[Number(cell) - 1] ?? cellToText(cell));
  if (ifos.length === 0 || !values.has('time'))
    throw new Failure('the trigger has no ifo or no time line; it may be truncated');
  if (wanted !== undefined && !ifos.includes(wanted))
    throw new Failure(`has no times for ${wanted}; it has ${ifos.join(', ')}`);
  const kept = ifos.flatMap((ifo, at) => (ifo === (wanted ?? ifo) ? at : []));
  const cellsOf = (name: string, isShared = false): Cell[] | undefined => {
    const cells = values.get(name);
    if (cells && cells.length < (isShared ? 1 : ifos.length))
      throw new Failure(
        `${name} has ${cells.length} values for ${ifos.length} detectors; it may be truncated`,
      );
    return cells && kept.map((at) => cells[isShared ? 0 : at]);
  };
  const numbers = (name: string, isShared = false): number[] | undefined =>
    cellsOf(name, isShared)?.map((cell) => {
      const value = cellToNumber(cell);
      if (value !== undefined) return value;
      throw new Failure(`${name} is ${quote(cellToText(cell))}, not a number; correct it`);
    });
  const [starts, peaks, stops] = ['start', 'time', 'stop'].map((name) => {
    const cells = cellsOf(name);
    return cells && BigInt64Array.from(cells, (cell) => cellToGps(cell, name));
  });
  const absent = kept.map(() => null);
  return burstRows(
    { length: kept.length, place: () => place },
    {
      ifo: kept.map((at) => ifos[at]),
      search: 'cwb',
      peak_time: peaks,
      start_time: starts,
      // In newer files the duration line starts with a width weighted by energy, which need not reach the peak.
      duration: starts && stops ? secondsBetween(starts, stops) : (numbers('duration', true) ?? absent),
      ...Object.fromEntries(
        Object.entries(NETWORK_FIELDS).map(([name, line]) => [name, numbers(line, true) ?? absent]),
      ),
      // cWB's sSNR is the square of the signal-to-noise ratio.
      snr: numbers('sSNR')?.map(Math.sqrt) ?? absent,
      hrss: numbers('hrss') ?? absent,
      time_lag: numbers('lag'),
    },
  );
}

/** A line of several values is a list. */
function ownFields({ values }: Trigger): Fields {
  const fields = emptyFields();
  for (const [name, cells] of values) fields[name] = cells.length > 1 ? cells : (cells[0] ?? null);
  return fields;
}

export async function* readCwbDump(input: Input): AsyncGenerator<Item> {
  const triggers = await readTriggers(input);
  const { tables, ifo } = input.options;
  if (tables?.includes('cwb') && !tables.includes('sngl_burst'))
    return yield { ...rowsFromRecords(triggers.map(ownFields), 'cwb'), place: (row) => triggers[row].place };
  const batches = triggers.map((trigger) => {
    try {
      return detectorRows(trigger, ifo);
    } catch (error) {
      throw locate(error, trigger.place);
    }
  });
  yield* burstDocument(batches[0].columns, batches);
}
