import { printable } from '../../log.js';
import { cellToText } from '../../tables/cell.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import {
  type StyledLine,
  type View,
  axisEnds,
  pluralize,
  truncateText,
  faint,
  shortCell,
  shownNumbers,
} from './view.js';

/** Starts and ends in turn, as doubles: a screen cannot show nanoseconds. */
type Spans = number[];

export function isTimeline({ columns, table }: Rows): boolean {
  const names = columns.map(({ name }) => name);
  const areOurs = names.every((name) => ['start', 'end', 'flag', 'list'].includes(name));
  return table === undefined && areOurs && names.includes('start') && names.includes('end');
}

/** The share of each cell of the screen that the spans cover. */
function coverage(spans: Spans, from: number, to: number, cells: number): Float64Array {
  const covered = new Float64Array(cells);
  const position = (time: number): number =>
    Math.min(cells, Math.max(0, ((time - from) / (to - from)) * cells));
  for (let index = 0; index < spans.length; index += 2) {
    const [start, end] = [position(spans[index]), position(spans[index + 1])];
    for (let cell = Math.floor(start); cell < end; cell++)
      covered[cell] += Math.min(end, cell + 1) - Math.max(start, cell);
  }
  return covered;
}

export function timelineView(): View<Rows> {
  const flags = new Map<string, { active: Spans; known: Spans }>();
  let [from, to, count] = [Infinity, -Infinity, 0];
  return {
    status: () => pluralize(count, 'segment'),
    take(rows) {
      const [start, end, flag, list] = ['start', 'end', 'flag', 'list'].map((name) =>
        rows.columns.find((column) => column.name === name),
      );
      const [starts, ends] = [shownNumbers(rows, start!), shownNumbers(rows, end!)];
      for (let row = 0; row < rows.length; row++) {
        const name = cellToText(flag && cellAt(flag, row));
        if (!flags.has(name)) flags.set(name, { active: [], known: [] });
        const which = list && cellAt(list, row) === 'known' ? 'known' : 'active';
        flags.get(name)![which].push(starts[row], ends[row]);
        for (const time of [starts[row], ends[row]].filter(Number.isFinite))
          [from, to] = [Math.min(from, time), Math.max(to, time)];
      }
      count += rows.length;
    },
    draw(screen) {
      if (!(to > from)) return [];
      const shown = [...flags].slice(0, Math.max(1, screen.rows - 2));
      const labelWidth = Math.min(
        Math.floor(screen.columns / 3),
        Math.max(...shown.map(([name]) => printable(name).length)),
      );
      const margin = labelWidth > 0 ? labelWidth + 1 : 0;
      const width = screen.columns - margin;
      const bars = shown.map(([name, lists]): StyledLine => {
        const known = coverage(lists.known, from, to, width);
        const glyphs = Array.from(coverage(lists.active, from, to, width), (share, cell) =>
          share > 0 ? '▁▂▃▄▅▆▇█'[Math.min(7, Math.floor(8 * share))] : known[cell] > 0 ? '·' : ' ',
        );
        return [
          { text: truncateText(printable(name), labelWidth).padEnd(margin) },
          { text: glyphs.join(''), style: 'accent' },
        ];
      });
      const more = flags.size > shown.length ? `; first ${shown.length} of ${flags.size} flags` : '';
      return [
        ...bars,
        [faint(' '.repeat(margin) + axisEnds(shortCell(from), shortCell(to), width))],
        [faint(`height: fraction of time active; · known, not active${more}`)],
      ];
    },
  };
}
