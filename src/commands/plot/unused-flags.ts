/** A flag that the picture has no use for is no error, since one line of a Makefile may draw many kinds. */
import { longFlag } from '../../lib/cli/options.js';
import { warn } from '../../lib/log.js';
import type { Figure } from '../../lib/plot/figure.js';
import type { Kind } from '../../lib/plot/request.js';
import { OPTIONS, type PlotOptions } from './options.js';
import type { Subject } from './read.js';

type Name = keyof PlotOptions;

function unusedBy(subject: Subject, { panels }: Figure, options: PlotOptions): Name[] {
  const plan = subject.holds === 'rows' ? subject.plan : undefined;
  const is = (...kinds: Kind[]): boolean => subject.holds === 'rows' && kinds.includes(subject.kind);
  const isMap = panels[0].mapAspect !== undefined;
  const uses: [isUsed: boolean, ...names: Name[]][] = [
    [!is('ranks', 'tiles'), 'x'],
    [!is('ranks', 'tiles', 'histogram', 'posterior', 'intervals'), 'y'],
    [is('histogram', 'posterior', 'bands', 'sky'), 'columns'],
    [is('scatter', 'tiles', 'sky'), 'color'],
    [plan !== undefined, 'by'],
    [is('histogram', 'posterior') && plan!.numbers.includes(options.weight ?? ''), 'weight'],
    [is('histogram', 'posterior'), 'bins'],
    [is('histogram'), 'cumulative'],
    [isMap || is('posterior', 'bands', 'sky'), 'levels'],
    [is('series', 'line', 'bars', 'bands', 'posterior', 'intervals', 'volume'), 'unit'],
    [subject.holds === 'series', 'channel'],
    [isMap || options.view === 'auto', 'view'],
    [!isMap, 'xlabel', 'ylabel', 'xscale', 'yscale', 'xmin', 'xmax', 'ymin', 'ymax'],
    [panels.some(({ color }) => color), 'clabel', 'cscale', 'cmin', 'cmax', 'cmap'],
  ];
  return uses.flatMap(([isUsed, ...names]) => (isUsed ? [] : names));
}

export function warnOfUnusedFlags(subject: Subject, figure: Figure, options: PlotOptions): void {
  const isGiven = (name: Name): boolean =>
    [options[name]].flat().some((value) => value !== undefined && value !== false && value !== 'none');
  const flags = unusedBy(subject, figure, options)
    .filter(isGiven)
    .map((name) => longFlag(OPTIONS[name]));
  if (flags.length === 0) return;
  const kind = subject.holds === 'rows' ? subject.kind : subject.holds;
  warn(`this picture (${kind}) has no use for ${flags.join(', ')}`);
}
