/** Single-detector triggers, and the time that their file says was searched. */
import { Failure } from '../errors.js';
import { isDetectorName } from '../quantities/detector.js';
import type { Flag } from '../segments/flag.js';
import { findColumn } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { readItems } from './registry.js';
import { isSummary, searchedFlags, spansIn } from './search-summary.js';
import type { Input } from './stream.js';

const TABLE = 'sngl_inspiral';

/** Yields the triggers, and adds flags such as H1:SEARCHED to `searched`. `table` names an unusual table. */
export async function* readSingleTriggers(
  input: Input,
  searched: Flag[],
  table?: string,
): AsyncGenerator<Rows> {
  const before = searched.length;
  if (input.format === 'hdf5') {
    const { layout } = await import('./segments/read-searched.js');
    if (await layout.recognises!(input))
      for await (const flag of layout.read(input, readItems)) searched.push(flag);
  }
  const others = new Set<string>();
  let isFound = false;
  for await (const item of readItems(input)) {
    if (item.kind === 'table') isFound ||= item.name === (table ?? TABLE);
    else if (item.kind === 'series') others.add('strain');
    else if (item.kind !== 'rows') continue;
    else if (isSummary(item)) searched.push(...searchedFlags(spansIn(item)));
    else if (holdsTriggers(item, table)) {
      isFound = true;
      if (item.length > 0) yield item;
    } else others.add(item.table!);
  }
  if (!isFound && others.size > 0 && (searched.length === before || table !== undefined)) {
    const held = [...others].slice(0, 6).join(', ');
    throw new Failure(
      `contains ${held}, but no ${table ?? TABLE}; give triggers, or name their table with -t`,
      input.name,
    );
  }
}

function holdsTriggers(rows: Rows, table: string | undefined): boolean {
  if (rows.table === undefined || rows.table === (table ?? TABLE)) return true;
  return table === undefined && isDetectorName(rows.table) && findColumn(rows, 'snr') !== undefined;
}
