/** What the spelling of a cell, or of a column's name, says about whether it holds numbers or names. */
import { memoize } from '../numeric/memoize.js';
import { type Cell, isAbsent } from './cell.js';

export const COMMA_NUMBER = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;

/** A limit or an estimate, such as `<1e-7`, `~40` or `1.4±0.1`. One of the two groups is its number. */
export const QUALIFIED_NUMBER =
  /^(?:[<>~≤≥≈]=?\s*([+-]?[\d.]*\d(?:e[+-]?\d+)?)|([+-]?[\d.]*\d(?:e[+-]?\d+)?)\s*(?:±|\+\/?-)\s*[\d.e+-]+)$/i;

/** What programs and people put in a column of numbers where they have none. */
export function isPlaceholder(cell: Cell): boolean {
  return isAbsent(cell) || (typeof cell === 'string' && /^\s*(-+|[–—…?]|\.{3}|#N\/A)\s*$/.test(cell));
}

/** Digits whose zero in front is part of a name, as in GRB 050709 and 080916.009. */
export function isZeroPadded(text: string): boolean {
  return /^0(\d+|\d{5}\.\d{3})$/.test(text);
}

const LABEL_WORDS = ['name', 'version', 'ver', 'release', 'grb', 'label', 'tag', 'commit', 'hash'];

/** Whether a column of this name holds labels, whatever they look like. */
export const isLabelColumnName = memoize((name: string): boolean =>
  LABEL_WORDS.includes(
    name
      .toLowerCase()
      .split(/[\s_.-]/)
      .at(-1)!,
  ),
);
