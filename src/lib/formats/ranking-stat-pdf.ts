/** gstlal's RankingStatPDF: histograms of ln L for noise, signals and zero-lag candidates, in LIGO_LW. */
import { Failure, quote } from '../errors.js';
import type { RankingCounts } from '../inference/ranking-ratios.js';
import { cellToNumber } from '../tables/cell.js';
import { type Container, arrayNamed, descendants, readTree } from './ligolw/elements.js';
import { readItems } from './registry.js';
import type { Input } from './stream.js';

type Bins = Pick<RankingCounts, 'edges' | 'centres'>;

/** Where a bin edge is, by its share of the way from the first edge to the last. */
type Spacing = (low: number, high: number, share: number) => number;

const linear: Spacing = (low, high, share) => low + (high - low) * share;
const arctangent: Spacing = (low, high, share) =>
  share === 0 || share === 1
    ? (share - 0.5) * Infinity
    : (low + high) / 2 + ((high - low) / Math.PI) * Math.tan(Math.PI * (share - 0.5));
const inLogarithm =
  (spacing: Spacing): Spacing =>
  (low, high, share) =>
    Math.exp(spacing(Math.log(low), Math.log(high), share));

/** lal.rate's binnings. `bottom` is the first edge of those that have an overflow bin at each end. */
const BINNINGS = new Map<string, { spacing: Spacing; bottom?: number }>([
  ['linbins', { spacing: linear }],
  ['logbins', { spacing: inLogarithm(linear) }],
  ['atanbins', { spacing: arctangent }],
  ['atanlogbins', { spacing: inLogarithm(arctangent) }],
  ['linplusoverflowbins', { spacing: linear, bottom: -Infinity }],
  ['logplusoverflowbins', { spacing: inLogarithm(linear), bottom: 0 }],
]);

function binsOf(kind: string, numbers: number[], count: number): Bins | undefined {
  if (kind === 'irregularbins') {
    const edges = Float64Array.from(numbers);
    return { edges, centres: edges.slice(1).map((high, bin) => (edges[bin] + high) / 2) };
  }
  const binning = BINNINGS.get(kind);
  if (!binning || numbers[2] !== count) return undefined;
  const { spacing, bottom } = binning;
  const at = (position: number): number => {
    if (bottom === undefined) return spacing(numbers[0], numbers[1], position / count);
    if (position < 1) return bottom;
    return position > count - 1 ? Infinity : spacing(numbers[0], numbers[1], (position - 1) / (count - 2));
  };
  return {
    edges: new Float64Array(count + 1).map((_, edge) => at(edge)),
    centres: new Float64Array(count).map((_, bin) => at(bin + 0.5)),
  };
}

function histogram(pdf: Container, name: string, where: string): Bins & { counts: Float64Array } {
  const damaged = (what: string): Failure => new Failure(`${name} ${what}; regenerate the file`, where);
  const element = pdf.containers.find(({ attributes }) => attributes.Name?.startsWith(`${name}:`));
  const array = element && arrayNamed(element, 'array');
  if (!element || !array) throw damaged('is missing');
  const axes = element.leaves.filter(({ attributes }) => attributes.Name?.includes(':pylal_rate_bins'));
  if (axes.length !== 1) throw damaged(`has ${axes.length} axes, not 1`);
  const counts = Float64Array.from(array.values as ArrayLike<number>, Number);
  if (!counts.every((count) => count >= 0 && count < Infinity))
    throw damaged('has a count that is negative or not finite');
  const kind = axes[0].attributes.Name!.split(':')[0];
  const bins = binsOf(
    kind,
    axes[0].text.split(',').map((part) => cellToNumber(part) ?? NaN),
    counts.length,
  );
  const isRising = bins?.edges.every((edge, i) => i === 0 || edge >= bins.edges[i - 1]);
  if (!bins || !isRising || bins.centres.length !== counts.length)
    throw damaged(`has ${counts.length} counts, which do not fit its ${kind} ${quote(axes[0].text)}`);
  return { ...bins, counts };
}

/** The sum of the counts in all the inputs. */
export async function readRankingCounts(inputs: AsyncIterable<Input>): Promise<RankingCounts> {
  let total: RankingCounts | undefined;
  for await (const input of inputs) {
    const pdfs = descendants(await readTree(readItems(input))).filter(({ attributes }) =>
      attributes.Name?.endsWith(':gstlal_inspiral_rankingstatpdf'),
    );
    if (pdfs.length === 0)
      throw new Failure(
        "contains no RankingStatPDF; give gstlal's marginalised ranking statistic PDF file",
        input.name,
      );
    for (const pdf of pdfs) {
      for (const [field, name] of [
        ['signal', 'signal_lr_lnpdf'],
        ['noise', 'noise_lr_lnpdf'],
        ['zeroLag', 'zero_lag_lr_lnpdf'],
      ] as const) {
        const { edges, centres, counts } = histogram(pdf, name, input.name);
        const zeros = (): Float64Array => new Float64Array(counts.length);
        const sum = (total ??= { edges, centres, signal: zeros(), noise: zeros(), zeroLag: zeros() });
        if (edges.length !== sum.edges.length || edges.some((edge, i) => edge !== sum.edges[i]))
          throw new Failure(
            `${name} has different bins from the earlier PDFs; give files from one analysis`,
            input.name,
          );
        counts.forEach((count, bin) => (sum[field][bin] += count));
      }
    }
  }
  return total!;
}
