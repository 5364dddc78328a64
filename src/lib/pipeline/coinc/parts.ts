/** The slides of a range of templates, as one job writes them and another merges them. */
import { createHash } from 'node:crypto';
import { Failure } from '../../errors.js';
import { readItems } from '../../formats/registry.js';
import { type Input, onlyRows } from '../../formats/stream.js';
import { SLIDE, STAT, TEMPLATE, TRIGGERS } from '../../search/coinc/coincs.js';
import { type CoincSearch, forEachZeroLag } from '../../search/coinc/match.js';
import type { ThinningLevel } from '../../search/coinc/thinning.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Rows, rowsFromColumns } from '../../tables/rows.js';

export interface JobPart {
  /** From 0. */
  readonly index: number;
  readonly count: number;
}

export function templateRange({ triggers }: CoincSearch, { index, count }: JobPart): [number, number] {
  const edge = (at: number): number => Math.floor((triggers.templates.id.length * at) / count);
  return [edge(index), edge(index + 1)];
}

/** A checksum of everything that determines the slides, since a part refers to triggers by their indices. */
function checksumOf(search: CoincSearch, levels: readonly ThinningLevel[]): number {
  const hash = createHash('sha1').update(`${search.statistic.name} ${search.interval}`);
  for (const { timeNs, rank, offsets, live } of search.triggers.detectors)
    for (const values of [timeNs, rank, offsets, live.starts, live.ends]) hash.update(values);
  for (const { every, capacity, floor, coincs } of levels) {
    const { detectors, windowsS } = coincs.combination;
    hash.update(`${detectors.map(({ ifo }) => ifo).join()} ${windowsS.join()} ${every} ${capacity}`);
    if (capacity === Infinity) hash.update(String(floor));
    // The zero lag's values stand for the statistic's own settings.
    if (every === 1) forEachZeroLag(search, coincs.combination, (stat) => hash.update(stat.toPrecision(6)));
  }
  return hash.digest().readInt32BE();
}

function fieldsOf(search: CoincSearch): [name: string, field: number][] {
  const triggers = search.triggers.detectors.map((_, at): [string, number] => [
    `trigger${at + 1}`,
    TRIGGERS + at,
  ]);
  return [['stat', STAT], ['timeslide_id', SLIDE], ['template', TEMPLATE], ...triggers];
}

/** `levels` are those of all combinations. A first row of level -1 stands for the job, which may have found nothing. */
export function* partRows(
  search: CoincSearch,
  levels: readonly ThinningLevel[],
  part: JobPart,
): Generator<Rows> {
  const checksum = checksumOf(search, levels);
  for (let level = -1; level < levels.length; level++) {
    const coincs = level < 0 ? undefined : levels[level].coincs;
    const length = coincs?.length ?? 1;
    const constants = Object.entries({ part: part.index, parts: part.count, checksum, level });
    yield rowsFromColumns([
      ...constants.map(([name, value]) => ({
        name,
        type: 'int_4s',
        values: new Int32Array(length).fill(value),
      })),
      ...fieldsOf(search).map(([name, field]) => ({
        name,
        values: coincs && field < coincs.width ? coincs.column(field) : new Float64Array(length),
      })),
    ]);
  }
}

export async function mergeParts(
  inputs: AsyncIterable<Input>,
  search: CoincSearch,
  levels: readonly ThinningLevel[],
): Promise<void> {
  const checksum = checksumOf(search, levels);
  const files = new Map<number, string>();
  let count: number | undefined;
  for await (const input of inputs) {
    const fail = (problem: string): never => {
      throw new Failure(problem, input.name);
    };
    for await (const rows of onlyRows(readItems(input))) {
      if (!findColumn(rows, 'checksum'))
        fail('is not the output of --template-fraction-range; pass the outputs of those jobs');
      const [part, parts, checksums, level, stat, slide, template, ...triggers] = [
        ...['part', 'parts', 'checksum', 'level'],
        ...fieldsOf(search).map(([name]) => name),
      ].map((name) => numbersOf(rows, findColumn(rows, name) ?? requireColumn(rows, 'checksum')));
      for (let row = 0; row < rows.length; row++) {
        if (checksums[row] !== checksum)
          fail(
            'was made from other triggers, segments or options; run every job with the same inputs and options, in the same order',
          );
        if (parts[row] !== (count ??= parts[row]))
          fail(`is one of ${parts[row]} parts, not of ${count}; use the same number of parts in every job`);
        if (level[row] >= 0)
          levels[level[row]].add(
            stat[row],
            slide[row],
            template[row],
            triggers.map((own) => own[row]),
          );
        else if (files.has(part[row]))
          fail(`contains the same part as ${files.get(part[row])}; list each part once`);
        else files.set(part[row], input.name);
      }
    }
  }
  for (let index = 0; index < (count ?? 1); index++)
    if (!files.has(index))
      throw new Failure(`part ${index}/${count ?? 'N'} is missing; list every part in --coinc-files`);
  for (const level of levels) level.trim();
}
