/** Spin components in a table. An absent or empty one is 0. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { type Rows, cellsOf } from '../tables/rows.js';
import { findQuantity, quantityNumbers } from './names.js';

export function alignedSpins(rows: Rows, body: 1 | 2): Float64Array {
  const own = findQuantity(rows, `spin${body}z`);
  if (own && cellsOf(own).includes(null)) warn(`${own.name} has empty cells, which are taken as 0`);
  const magnitude = own ? undefined : findQuantity(rows, `a${body}`);
  if (!magnitude) return quantityNumbers(rows, `spin${body}z`, 0);
  const advice = `give its component along the orbital axis as spin${body}z`;
  throw new Failure(`${magnitude.name} is a spin magnitude; ${advice}`, rows.place?.(0));
}

export function inPlaneSpins(rows: Rows): Float64Array[] {
  const names = ['spin1x', 'spin1y', 'spin2x', 'spin2y', 'chi_p'] as const;
  return names.map((name) => quantityNumbers(rows, name, 0));
}
