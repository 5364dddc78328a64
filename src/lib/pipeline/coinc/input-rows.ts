/** The whole input rows of a few triggers. They are found by reading the files again, so that none need be held. */
import { Failure } from '../../errors.js';
import { readSingleTriggers } from '../../formats/single-triggers.js';
import type { Input } from '../../formats/stream.js';
import { findQuantity, quantityNumbers } from '../../quantities/names.js';
import type { ZeroLagEvent } from '../../search/coinc/candidates.js';
import type { TriggerSet } from '../../search/coinc/triggers.js';
import type { Fields } from '../../tables/cell.js';
import { numbersOf } from '../../tables/fields.js';
import { recordAt } from '../../tables/rows.js';
import { byDetector, timesAfter } from './read.js';

export interface InputRow {
  readonly file: string;
  readonly fields: Fields;
}

/** For each event, a row for each of its triggers. A trigger is known by its detector, time, SNR and template. */
export async function inputRowsOf(
  inputs: AsyncIterable<Input>,
  { epoch, templates }: TriggerSet,
  events: readonly ZeroLagEvent[],
  table?: string,
): Promise<InputRow[][]> {
  const wanted = new Map<number, { ifo: string; snr: number; id: number; found?: InputRow }[]>();
  const entries = events.map(({ combination, triggers, template }) =>
    combination.detectors.map(({ ifo, timeNs, snr }, at) => {
      const time = timeNs[triggers[at]];
      const others = wanted.get(time) ?? [];
      wanted.set(time, [...others, { ifo, snr: snr[triggers[at]], id: templates.id[template] }]);
      return wanted.get(time)!.at(-1)!;
    }),
  );
  for await (const input of inputs)
    for await (const all of readSingleTriggers(input, [], table))
      for (const [ifo, rows] of byDetector(all, input.name)) {
        const [snrs, idColumn] = [quantityNumbers(rows, 'snr', NaN), findQuantity(rows, 'template_id')];
        const ids = idColumn && numbersOf(rows, idColumn, NaN);
        timesAfter(rows, epoch).forEach((time, row) => {
          for (const entry of wanted.get(time) ?? [])
            if (
              entry.ifo === ifo &&
              entry.snr === Math.fround(snrs[row]) &&
              (!entry.found || ids?.[row] === entry.id)
            )
              entry.found = { file: input.name, fields: recordAt(rows, row) };
        });
      }
  return entries.map((own) =>
    own.map(({ found }) => {
      if (found) return found;
      throw new Failure(
        'this output needs to read the triggers twice; pass them as files, not through a pipe',
      );
    }),
  );
}
