/** Reads signals from rows of any table, and adds their fitting factors to those rows. */
import { findQuantity } from '../../quantities/names.js';
import { cellToText } from '../../tables/cell.js';
import { atRow } from '../../tables/fields.js';
import { type Rows, cellAt, withColumn } from '../../tables/rows.js';
import { binaryOf, chirpMass } from '../../waveforms/binary.js';
import { type Approximant, approximantNamed } from '../../waveforms/models.js';
import { type BankTemplate, type ModelRange, modelForChirpMass } from '../template-groups.js';
import { bankRowsOf } from '../template-rows.js';
import type { WaveformParameters } from './overlap.js';
import type { BestMatch } from './trials.js';

export function signalParameters(
  rows: Rows,
  models: readonly ModelRange[],
  asked?: Approximant,
): WaveformParameters[] {
  const names = findQuantity(rows, 'waveform');
  return bankRowsOf(rows).map((signal, row) => {
    const name = names && cellToText(cellAt(names, row));
    try {
      const approximant =
        asked ??
        (name
          ? approximantNamed(name, '--signal-approximant')
          : modelForChirpMass(models, chirpMass(signal)));
      return { ...binaryOf(signal), fFinalHz: signal.fFinalHz, approximant };
    } catch (error) {
      throw atRow(error, rows, row);
    }
  });
}

/** The rows lose their table's name, since they no longer have its standard columns only. */
export function withFittingFactors(
  batches: readonly Rows[],
  fits: readonly BestMatch[],
  templates: readonly BankTemplate[],
): Rows[] {
  let done = 0;
  return batches.map((rows) => {
    const own = fits.slice(done, (done += rows.length));
    const best = own.map(({ template }) => templates[template]);
    const columns = [
      { name: 'fitting_factor', values: own.map(({ fittingFactor }) => fittingFactor) },
      { name: 'best_template_id', values: best.map(({ id }) => id!) },
      ...(['mass1', 'mass2', 'spin1z', 'spin2z'] as const).map((name) => ({
        name: `best_${name}`,
        values: best.map((template) => template[name]),
      })),
    ];
    return columns.reduce<Rows>(withColumn, { ...rows, table: undefined });
  });
}
