/** What an SVD bank kept: singular values, and the rank of each time slice. */
import type { SubBank } from '../../bank/svd-bank.js';
import { type Figure, type Line, type Numbers, type Panel, colorsFor, stepLine } from '../figure.js';
import { type Planner, groupingOf, sortedByColumn, requireColumnName, valuesIn } from '../plan.js';

interface Ranks {
  name: string;
  starts: Numbers;
  ends: Numbers;
  ranks: Numbers;
}

function ranksPanel(banks: readonly Ranks[]): Panel {
  const colors = colorsFor(banks.map(({ name }) => name));
  const layers = banks.flatMap(({ name, starts, ends, ranks }, index) => {
    // The first slice starts at 0, which a log axis does not have.
    const lefts = Array.from(starts, (start, slice) => start || ends[slice] / 4);
    const color = colors[index];
    return [
      {
        mark: 'line',
        ...stepLine(lefts, ends, ranks),
        color,
        name: banks.length > 1 ? name : undefined,
      } as const,
      {
        mark: 'dots',
        x: lefts.map((left, slice) => Math.sqrt(left * ends[slice])),
        y: ranks,
        color,
      } as const,
    ];
  });
  const x = { label: 'Time before the end of the filter [s]', log: true };
  return { x, y: { label: 'Rank of the slice', fromZero: true, whole: true }, layers };
}

export const planRanks: Planner = (sample, request) => {
  const [start, end, rank] = ['start', 'end', 'rank'].map((name) => requireColumnName(sample, name));
  return {
    numbers: [start, end, rank],
    by: groupingOf(sample, request, 'bank_id'),
    draw(groups) {
      const banks = groups.map((group) => {
        const [starts, ends, ranks] = [start, end, rank].map((name) =>
          valuesIn(sortedByColumn(group, start), name),
        );
        return { name: group.name, starts, ends, ranks };
      });
      return { panels: [ranksPanel(banks)] };
    },
  };
};

function singularValuesPanel(banks: readonly SubBank[]): Panel {
  const slices = banks.flatMap((bank) => bank.slices).filter(({ singularValues }) => singularValues);
  const rates = [...new Set(slices.map(({ rateHz }) => rateHz))].sort((a, b) => b - a);
  const colors = colorsFor(rates.map(String));
  const named = new Set<number>();
  const layers = slices
    .sort((a, b) => b.rateHz - a.rateHz)
    .map(({ rateHz, singularValues }): Line => {
      const name = named.has(rateHz) ? undefined : `${rateHz} Hz`;
      named.add(rateHz);
      const x = singularValues!.map((_, index) => index + 1);
      return { mark: 'line', x, y: singularValues!, color: colors[rates.indexOf(rateHz)], name, width: 1.2 };
    });
  return { x: { label: 'Basis filter', whole: true }, y: { label: 'Singular value', log: true }, layers };
}

export function bankFigure(banks: readonly SubBank[], onlyRanks: boolean): Figure {
  const ranks = ranksPanel(
    banks.map(({ id, slices }) => ({
      name: id,
      starts: slices.map(({ startS }) => startS),
      ends: slices.map(({ endS }) => endS),
      ranks: slices.map(({ basis }) => basis.rows),
    })),
  );
  const values = singularValuesPanel(banks);
  return onlyRanks || values.layers.length === 0
    ? { panels: [ranks] }
    : { panels: [values, ranks], across: 2, width: 1000 };
}
