/** The background of a run without injections, against which a run with them is ranked. */
import { Failure, locate } from '../../errors.js';
import { readItems } from '../../formats/registry.js';
import { type Input, onlyRows } from '../../formats/stream.js';
import { warn } from '../../log.js';
import type { Combination } from '../../search/coinc/combinations.js';
import { type BackgroundCounts, backgroundCounts } from '../../search/coinc/significance.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { type BackgroundSettings, compareSettings } from './background-settings.js';

interface SavedBackground {
  stats: number[];
  weights: number[];
  timeS: number;
}

/** What a run must share with the background for its rates to hold. */
interface SharedSettings extends BackgroundSettings {
  readonly statistic: string;
}

function collect(
  rows: Rows,
  settings: SharedSettings,
  into: Map<string, SavedBackground>,
  file: string,
): void {
  const { statistic } = settings;
  if (!findColumn(rows, 'ifos_background_time'))
    throw new Failure("is not a background from gw-coinc; pass an earlier run's --output-background file");
  const [stats, weights, times] = ['stat', 'thinning', 'ifos_background_time'].map((name) =>
    numbersOf(rows, requireColumn(rows, name)),
  );
  compareSettings(rows, settings, file);
  const [ifos, names] = ['ifos', 'statistic'].map((name) => requireColumn(rows, name));
  for (let row = 0; row < rows.length; row++) {
    const [name, used] = [cellToText(cellAt(ifos, row)), cellToText(cellAt(names, row))];
    if (used !== statistic)
      throw new Failure(
        `was ranked by ${used}, but this run by ${statistic}; use the same options in both runs`,
      );
    if (!into.has(name)) into.set(name, { stats: [], weights: [], timeS: times[row] });
    const saved = into.get(name)!;
    if (saved.timeS !== times[row])
      throw new Failure('contains the backgrounds of several runs; pass the background of one run');
    saved.stats.push(stats[row]);
    saved.weights.push(weights[row]);
  }
}

/** A combination with no rows has no saved livetime either, so it takes `ownTimeS`. */
export async function readSavedBackground(
  inputs: AsyncIterable<Input>,
  ranked: SharedSettings,
  combinations: readonly Combination[],
  ownTimeS: (combination: Combination) => number,
): Promise<BackgroundCounts[]> {
  const saved = new Map<string, SavedBackground>();
  let file: string | undefined;
  for await (const input of inputs) {
    file = input.name;
    try {
      for await (const rows of onlyRows(readItems(input))) collect(rows, ranked, saved, file);
    } catch (error) {
      throw locate(error, file);
    }
  }
  if (saved.size === 0) throw new Failure('contains no background; make it from more data', file);
  for (const name of saved.keys())
    if (!combinations.some((each) => each.name === name))
      warn(
        `has a background of ${name}, which this run does not search; their rates are not comparable`,
        file,
      );
  return combinations.map((combination) => {
    const { name, detectors } = combination;
    // Triples are rare enough to have none, but a missing pair or single means that the runs differ.
    if (!saved.has(name) && detectors.length < 3 && detectors.every(({ snr }) => snr.length > 0))
      throw new Failure(`has no background of ${name}; search the same detectors in both runs`, file);
    if (!saved.has(name))
      warn(`has no background of ${name}; assuming an empty background over this run's livetime`, file);
    const { stats = [], weights = [], timeS = ownTimeS(combination) } = saved.get(name) ?? {};
    return backgroundCounts(combination, Float64Array.from(stats), Float64Array.from(weights), timeS);
  });
}
