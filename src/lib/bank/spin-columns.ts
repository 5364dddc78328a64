/** Spins in a table, under the names that people give them. An absent or empty one is 0. */
import { Failure } from '../errors.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';

const namesAlong = (axis: string): string[] => [`spin${axis}`, `s${axis}`, `chi${axis}`];

export function alignedSpins(rows: Rows, body: 1 | 2): Float64Array {
  const column = findColumn(rows, ...namesAlong(`${body}z`), `chi${body}`, `spin${body}`);
  if (column) return numbersOf(rows, column, 0);
  const magnitude = findColumn(rows, `a${body}`);
  if (!magnitude) return new Float64Array(rows.length);
  throw new Failure(
    `${magnitude.name} is a spin's size; give its part along the orbital axis as spin${body}z`,
    rows.place?.(0),
  );
}

/** Each column that tells of spin in the orbital plane. */
export function inPlaneSpins(rows: Rows): Float64Array[] {
  return [...['1x', '1y', '2x', '2y'].flatMap(namesAlong), 'chi_p'].flatMap((name) => {
    const column = findColumn(rows, name);
    return column ? [numbersOf(rows, column, 0)] : [];
  });
}
