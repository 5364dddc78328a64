/** One figure from what all the inputs hold. */
import type { SubBank } from '../bank/svd-bank.js';
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import { relativeWeights } from '../quantities/weights.js';
import { type Flag, mergeByName } from '../segments/flag.js';
import type { Spectrum } from '../signal/series.js';
import type { Figure } from './figure.js';
import { bankFigure } from './kinds/bank.js';
import { flagsFigure } from './kinds/flags.js';
import { qScanFigure } from './kinds/qscan.js';
import { type Trace, seriesFigure, spectraFigure } from './kinds/series.js';
import { type Sky, skyFigure } from './kinds/sky.js';
import { spectrogramFigure } from './kinds/spectrogram.js';
import { type RowGroup, canDraw, valuesInEach } from './plan.js';
import { type PlotKind, type PlotRequest, hasColumnOptions } from './request.js';
import type { PlannedTable } from './table-reader.js';

/** What one input holds. */
export type PlotContent =
  | { holds: 'flags'; flags: Flag[] }
  | { holds: 'series' }
  | { holds: 'spectra'; spectra: Spectrum[] }
  | { holds: 'bank'; banks: readonly SubBank[] }
  | { holds: 'sky map'; sky: Sky; object: string }
  | ({ holds: 'rows' } & PlannedTable)
  | { holds: 'nothing' };

export type LabelledContent = PlotContent & { label: string };

type ContentOfKind<What> = Extract<LabelledContent, { holds: What }>;

const KINDS_OF: Partial<Record<PlotContent['holds'], PlotKind[]>> = {
  flags: ['flags'],
  series: ['series', 'line', 'qscan', 'spectrogram'],
  spectra: ['asd', 'psd'],
  bank: ['bank', 'ranks'],
  'sky map': ['sky'],
};

/** One group of the rows of all, with the columns that they all have. */
function pooledGroup(groups: readonly RowGroup[]): RowGroup {
  const [first] = groups;
  if (groups.length === 1) return first;
  if (groups.some(({ weights }) => weights?.name !== first.weights?.name))
    throw new Failure(
      'the inputs are not weighted by the same column, so cannot be joined; leave out --by none',
    );
  const shared = [...first.columns.keys()].filter((name) => groups.every(({ columns }) => columns.has(name)));
  return {
    ...first,
    weights: first.weights && {
      ...first.weights,
      isLog: false,
      values: relativeWeights(groups.map(({ weights }) => weights!)),
    },
    columns: new Map(shared.map((name) => [name, joinNumbers(valuesInEach(groups, name))])),
  };
}

function warnOfOtherUnits(table: ContentOfKind<'rows'>, first: ContentOfKind<'rows'>): void {
  for (const [name, unit] of first.units) {
    const own = table.units.get(name);
    if (unit && own && own !== unit)
      warn(`its unit is ${own}, but it is drawn as if in ${unit}; convert it first`, table.label);
  }
}

/** Past so many, files are pieces of one set of triggers rather than things to compare. */
const MOST_FILES_APART = 10;

function rowsFigure(tables: readonly ContentOfKind<'rows'>[], request: PlotRequest): Figure {
  const [{ plan, kind, label }] = tables;
  const arePieces = tables.length > MOST_FILES_APART && ['scatter', 'histogram'].includes(kind);
  const isPooled =
    (tables.length === 1 && request.labels.length === 0) ||
    plan.pooled ||
    request.by?.length === 0 ||
    arePieces;
  const alike = new Map<string, RowGroup[]>();
  for (const table of tables) {
    if (table.kind !== kind || !canDraw(plan, table.plan))
      throw new Failure(
        `${table.label} does not make the same kind of plot as ${label}; pass --kind and name the columns`,
      );
    warnOfOtherUnits(table, tables[0]);
    for (const group of table.groups) {
      const name = isPooled ? group.name : [group.name, table.label].filter(Boolean).join(', ');
      const key = `${group.panel}\0${name}`;
      if (!alike.has(key)) alike.set(key, []);
      alike.get(key)!.push({ ...group, name });
    }
  }
  return plan.draw([...alike.values()].map(pooledGroup));
}

/** Undefined if there is nothing to draw. */
export function figureOf(
  all: readonly LabelledContent[],
  traces: readonly Trace[],
  request: PlotRequest,
): Figure | undefined {
  const contents = all.filter(({ holds }) => holds !== 'nothing');
  const [first] = contents;
  if (!first) return undefined;
  const odd = contents.find(({ holds }) => holds !== first.holds);
  if (odd)
    throw new Failure(
      `${first.label} contains ${first.holds} but ${odd.label} contains ${odd.holds}; plot them separately`,
    );
  const kinds = KINDS_OF[first.holds];
  if (kinds && request.kind && !kinds.includes(request.kind))
    throw new Failure(
      `contains ${first.holds}, which cannot be drawn as ${request.kind}; give --kind ${kinds[0]}`,
      first.label,
    );
  if (kinds && (hasColumnOptions(request) || request.color !== undefined))
    throw new Failure(
      `contains ${first.holds}, with no columns to choose; leave out -x, -y, -c and --color, or pipe it in as CSV`,
      first.label,
    );
  const each = <What extends PlotContent['holds']>(what: What): ContentOfKind<What>[] =>
    contents.filter((content): content is ContentOfKind<What> => content.holds === what);
  switch (first.holds) {
    case 'flags': {
      const nameless = (label: string): string => (label === 'stdin' ? '' : label);
      const flags = each('flags').flatMap(({ flags, label }) =>
        flags.map((flag) => ({ ...flag, name: flag.name ?? nameless(label) })),
      );
      return flagsFigure(mergeByName(flags));
    }
    case 'series':
      if (request.kind === 'qscan') return qScanFigure(traces, request);
      if (request.kind === 'spectrogram') return spectrogramFigure(traces, request);
      if (traces.every(({ x }) => x.length === 0))
        throw new Failure('no sample lies in the requested time span; check --xmin, --xmax and --epoch');
      return seriesFigure(traces, request);
    case 'spectra': {
      const files = each('spectra').flatMap(({ spectra, label }) => spectra.map(() => label));
      return spectraFigure(
        each('spectra').flatMap(({ spectra }) => spectra),
        files,
        request.kind !== 'psd',
        request,
      );
    }
    case 'bank':
      return bankFigure(
        each('bank').flatMap(({ banks }) => banks),
        request.kind === 'ranks',
      );
    case 'sky map':
      if (contents.length > 1) throw new Failure('a plot can show only one sky map; plot them separately');
      return { ...skyFigure(first.sky, request), title: first.object };
    default:
      return rowsFigure(each('rows'), request);
  }
}

const BLANK_AXIS = { label: '', ticks: [], min: 0, max: 1 };

export const EMPTY_FIGURE: Figure = {
  panels: [
    {
      x: BLANK_AXIS,
      y: BLANK_AXIS,
      mapAspect: 2,
      layers: [{ mark: 'label', x: 0.5, y: 0.5, text: 'No data', anchor: 'middle' }],
    },
  ],
};
