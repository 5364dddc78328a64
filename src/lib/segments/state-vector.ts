/** State vectors: channels of integers, in which each bit says whether some condition held during a sample. */
import { Failure, quote } from '../errors.js';
import type { NumberArray } from '../tables/rows.js';
import { type Gps, formatGps, sampleTime } from '../time/gps.js';
import { coalesce, intersect } from './algebra.js';
import { type Flag, mergeByName } from './flag.js';
import type { FlagFile } from './flag-files.js';
import { type SegmentList, isEmpty, listOf, segmentsOf } from './list.js';

/** The bits that a text such as `0:DATA 1:CBC_CAT1` names; none for any other text. */
export function bitNamesIn(text: string): Map<string, number> {
  const words = text.trim().split(/\s+/);
  if (!words.every((word) => /^\d\d?:./.test(word))) return new Map();
  return new Map(words.map((word) => [word.replace(/^\d+:/, ''), parseInt(word)]));
}

/** The bits below this number are those that a sample of the type holds exactly. */
function bitCountOf(dtype: string): number {
  return { float32: 24, float64: 53 }[dtype] ?? (Number(/int(\d+)/.exec(dtype)?.[1]) || 0);
}

/** `bits` are numbers, counted from 0, or names in any case. */
export function maskOf(bits: readonly string[], names: ReadonlyMap<string, number>, dtype: string): bigint {
  let mask = 0n;
  for (const bit of bits) {
    const number = /^\d+$/.test(bit)
      ? Number(bit)
      : [...names].find(([name]) => name.toLowerCase() === bit.toLowerCase())?.[1];
    if (number === undefined) {
      const known =
        names.size > 0
          ? `it has ${[...names.keys()].join(', ')}`
          : 'its bits have no names, so give bit numbers';
      throw new Failure(`has no bit named ${quote(bit)}; ${known}`);
    }
    if (number >= bitCountOf(dtype))
      throw new Failure(
        `has no bit ${number} in its ${dtype} samples; give bit numbers, counted from 0, not a mask`,
      );
    mask |= 1n << BigInt(number);
  }
  return mask;
}

export interface StateBlock {
  readonly start: Gps;
  readonly rateHz: number;
  readonly values: NumberArray;
}

/** Blocks that follow one another can lie apart by the rounding of their times to nanoseconds. */
function extend(segments: [Gps, Gps][], start: Gps, end: Gps): void {
  const last = segments.at(-1);
  if (last && start - last[1] <= 2n) last[1] = end;
  else segments.push([start, end]);
}

function joined(list: SegmentList): SegmentList {
  const segments: [Gps, Gps][] = [];
  for (const segment of segmentsOf(coalesce(list))) extend(segments, ...segment);
  return listOf(segments);
}

/** Flags of one name, from consecutive frames or files, as one. */
export function joinStateFlags(parts: readonly Flag[]): Flag[] {
  return mergeByName(parts).map((flag) => ({
    ...flag,
    active: joined(flag.active),
    known: joined(flag.known),
  }));
}

/** Of the `framed` files, those that hold the same flags at different times become one, in the place of the first. */
export function joinStateFiles(files: readonly FlagFile[], framed: ReadonlySet<FlagFile>): FlagFile[] {
  const continues = (before: Flag[], flags: Flag[]): boolean =>
    before.length === flags.length &&
    before.every(
      ({ name, known }, at) => name === flags[at].name && isEmpty(intersect(known, flags[at].known)),
    );
  const kept: FlagFile[] = [];
  for (const file of files) {
    const earlier =
      framed.has(file) && kept.find((other) => framed.has(other) && continues(other.flags, file.flags));
    if (earlier) earlier.flags = joinStateFlags([...earlier.flags, ...file.flags]);
    else kept.push(file);
  }
  return kept;
}

/** Collects the time in which all bits of a mask are set. With a mask of 0, that is the time that is known. */
export class MaskedTime {
  private readonly segments: [Gps, Gps][] = [];

  /** Blocks must come in order of time. A sample that is NaN is unknown. */
  add({ start, rateHz, values }: StateBlock, mask: bigint): void {
    for (let from = 0, to; from < values.length; from = to) {
      const value = values[from];
      for (to = from + 1; to < values.length && values[to] === value;) to++;
      if (Number.isNaN(value)) continue;
      if (typeof value === 'number' && !isExactInteger(value, values)) {
        const time = formatGps(sampleTime(start, from, rateHz));
        throw new Failure(
          `is not a state vector: its value at ${time} is ${value}; choose a channel of integers`,
        );
      }
      if ((BigInt(value) & mask) !== mask) continue;
      extend(this.segments, sampleTime(start, from, rateHz), sampleTime(start, to, rateHz));
    }
  }

  list(): SegmentList {
    return listOf(this.segments);
  }
}

/** A larger float has lost its lowest bits. */
function isExactInteger(value: number, values: NumberArray): boolean {
  return Number.isSafeInteger(value) && !(values instanceof Float32Array && Math.abs(value) >= 2 ** 24);
}
