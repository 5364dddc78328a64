/** Flags as bars: known time behind, active time in front. */
import { coalesce } from '../../segments/algebra.js';
import type { Flag } from '../../segments/flag.js';
import { type SegmentList, isEmpty } from '../../segments/list.js';
import { gpsToSeconds } from '../../time/gps.js';
import type { Boxes, Figure } from '../figure.js';
import { plainText, textWidth } from '../labels.js';

/** As in gwpy: green where the instrument was well, and red where it was not. */
const [WELL, UNWELL, KNOWN] = ['#2ca02c', '#d62728', '#c8c8c8'];

function bars(
  rows: readonly [row: number, list: SegmentList][],
  halfHeight: number,
  color: string,
  name: string,
): Boxes[] {
  const boxes = { left: [] as number[], right: [] as number[], low: [] as number[], high: [] as number[] };
  for (const [row, list] of rows) {
    const { starts, ends } = coalesce(list);
    starts.forEach((start, index) => {
      boxes.left.push(gpsToSeconds(start));
      boxes.right.push(gpsToSeconds(ends[index]));
      boxes.low.push(-row - halfHeight);
      boxes.high.push(-row + halfHeight);
    });
  }
  return boxes.left.length > 0 ? [{ mark: 'boxes', ...boxes, color, name }] : [];
}

export function flagsFigure(flags: readonly Flag[]): Figure {
  const hasKnown = flags.some(({ known }) => !isEmpty(known));
  const active = (isGood: boolean): [number, SegmentList][] =>
    flags.flatMap(({ active, metadata }, row) =>
      (metadata.isGood ?? true) === isGood ? [[row, active]] : [],
    );
  const ticks = flags.map(({ name, metadata }, row) => ({
    at: -row,
    text: plainText(metadata.label || name || '', 60),
  }));
  const widest = ticks.reduce((most, { text }) => Math.max(most, textWidth(text, 13)), 0);
  const layers = [
    ...bars(
      flags.map(({ known }, row) => [row, known]),
      0.4,
      KNOWN,
      'Known',
    ),
    ...bars(active(true), hasKnown ? 0.27 : 0.4, WELL, hasKnown ? 'Active' : ''),
    ...bars(active(false), hasKnown ? 0.27 : 0.4, UNWELL, 'Active, bad data'),
  ];
  const rowHeight = flags.length > 12 ? 20 : 40;
  return {
    panels: [
      { x: { label: '', time: true }, y: { label: '', ticks, min: 0.4 - flags.length, max: 0.6 }, layers },
    ],
    width: Math.max(800, 680 + Math.ceil(widest)),
    height: 120 + rowHeight * flags.length,
  };
}
