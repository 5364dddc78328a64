/** Channels from rows: a column of times, and one for each channel. An empty cell is no sample. */
import { Failure, locate } from '../../errors.js';
import type { Series } from '../../signal/series.js';
import type { Fields } from '../../tables/cell.js';
import { timesOf } from '../../tables/fields.js';
import {
  type Column,
  type NumberArray,
  type Rows,
  cellsOf,
  gpsColumn,
  rowsFromColumns,
  takeRows,
} from '../../tables/rows.js';
import { arrayOfDtype, dtypeOf } from '../base64.js';
import type { ChannelBlock } from '../channels.js';
import { ifoOfChannel } from '../strain/choice.js';
import { type RowReader, type TextHeader, strainFromRows, timeColumnOf } from '../strain/columns.js';
import type { Input } from '../stream.js';
import type { ChannelChooser } from './choice.js';
import { COLUMN_TYPES, interleaved, valuesAs } from './values.js';

interface Channel {
  fields: Fields;
  dtype: string;
  /** Finds the rate and the gaps. It is given only times, and its blocks say how to cut the values that wait. */
  clock: RowReader;
  waiting: NumberArray[];
}

function storedType({ type, values }: Column): string | undefined {
  const declared = Object.keys(COLUMN_TYPES).find((dtype) => COLUMN_TYPES[dtype] === type);
  return ArrayBuffer.isView(values) && type !== 'real_4' ? dtypeOf(values) : declared;
}

function* blocksOf({ fields, dtype, waiting }: Channel, runs: Iterable<Series>): Generator<ChannelBlock> {
  for (const { start, rateHz, samples } of runs) {
    const count = samples.length * (dtype.startsWith('complex') ? 2 : 1);
    const values = waiting[0].subarray(0, count);
    if (count === waiting[0].length) waiting.shift();
    else waiting[0] = waiting[0].subarray(count);
    yield { start, rateHz, dtype, values, fields };
  }
}

export function channelsFromRows(
  header: TextHeader,
  { name: file, options }: Input,
  chooser: ChannelChooser,
): { take(rows: Rows): Generator<ChannelBlock>; end(): Generator<ChannelBlock> } {
  const channels = new Map<string, Channel | undefined>();

  function channelFor(name: string, isNameless: boolean, dtype: string): Channel | undefined {
    if (channels.has(name)) return channels.get(name);
    const fields = chooser.choose(
      { ifo: header.ifo ?? ifoOfChannel(name), channel: isNameless ? undefined : name },
      name,
    );
    const clock = strainFromRows(header, { rateHz: options.rateHz, epoch: options.epoch }, file);
    channels.set(name, fields && { fields, dtype, clock, waiting: [] });
    return channels.get(name);
  }

  function* takeChannel(
    rows: Rows,
    times: Column[],
    name: string,
    parts: Column[],
    isLone: boolean,
  ): Generator<ChannelBlock> {
    const type = options.dtype ?? storedType(parts[0]) ?? 'float64';
    const partType = parts.length === 1 || type === 'float32' ? type : 'float64';
    const dtype = parts.length === 1 ? type : partType === 'float32' ? 'complex64' : 'complex128';
    const channel = channelFor(name, isLone && /^(col\d|value|strain)$/i.test(name), dtype);
    if (!channel) return;
    const cells = parts.map((part) => (ArrayBuffer.isView(part.values) ? part.values : cellsOf(part)));
    const filled = [...cells[0].keys()].filter((row) => times.length === 0 || cells[0][row] !== null);
    if (filled.length === 0) return;
    const [real, imaginary] = cells.map((all) =>
      valuesAs(partType, filled.length === rows.length ? all : filled.map((row) => all[row])),
    );
    channel.waiting.push(imaginary ? interleaved(real, imaginary, partType) : real);
    const clockRows = rowsFromColumns([
      ...times,
      { name: 'value', values: arrayOfDtype('float64', rows.length) },
    ]);
    yield* blocksOf(channel, channel.clock.take(takeRows({ ...clockRows, place: rows.place }, filled)));
  }

  return {
    *take(rows) {
      const time = timeColumnOf(rows);
      const others = new Map(
        rows.columns.filter((column) => column !== time).map((column) => [column.name, column]),
      );
      if (!time && others.size > 1)
        throw new Failure('has no time column; name a column time, with --input-columns if necessary', file);
      const times = time ? [gpsColumn('time', timesOf(rows, time))] : [];
      for (const [name, column] of others) {
        const [, stem, part] = /^(.*)\.(real|imag)$/.exec(name) ?? [];
        const pair = ['real', 'imag'].flatMap((each) => others.get(`${stem}.${each}`) ?? []);
        try {
          if (pair.length < 2) yield* takeChannel(rows, times, name, [column], others.size === 1);
          else if (part === 'real') yield* takeChannel(rows, times, stem, pair, others.size === 2);
        } catch (error) {
          if (error instanceof Failure && !error.where) error.message = `${name}: ${error.message}`;
          throw locate(error, file);
        }
      }
    },
    *end() {
      for (const channel of channels.values()) if (channel) yield* blocksOf(channel, channel.clock.end());
    },
  };
}
