/** Reads templates from rows of any table, and writes them as sngl_inspiral rows. */
import { Failure } from '../errors.js';
import { memoize } from '../numeric/memoize.js';
import { findNamed, quantityNumbers } from '../quantities/names.js';
import { alignedSpins, inPlaneSpins } from '../quantities/spins.js';
import { type Cell, type Fields, cellToNumber, cellToText, shortenFloat32 } from '../tables/cell.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import { type Rows, cellAt, cellsOf, rowsFromColumns } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';
import { type Binary, chirpMass, symmetricMassRatio, totalMass } from '../waveforms/binary.js';
import type { Template } from './svd-bank.js';

/** A template before it is built. */
export interface BankRow extends Binary {
  id?: number;
  readonly fFinalHz?: number;
  /** Anything else that its row held. */
  cell(name: string): Cell | undefined;
  /** The same under any name of that quantity. */
  cellNamed(name: string): Cell | undefined;
}

export const TEMPLATE_TABLE = 'sngl_inspiral';

/** Far outside any search; what lies beyond is most likely in kilograms or seconds. */
const MASS_RANGE = [0.01, 1e5];

/** As a real_4 column holds it, so that what is built or injected is what every format says. */
export function roundToSingle(value: number): number {
  return value === 0 ? 0 : shortenFloat32(Math.fround(value));
}

function check(binary: Binary, inPlane: number, fFinalHz: number, place?: () => string | undefined): void {
  const refuse = (problem: string): never => {
    throw new Failure(problem, place?.());
  };
  for (const name of ['mass1', 'mass2'] as const) {
    if (binary[name] >= MASS_RANGE[0] && binary[name] <= MASS_RANGE[1]) continue;
    refuse(`${name} is ${binary[name]}; it must be in solar masses, from ${MASS_RANGE.join(' to ')}`);
  }
  for (const name of ['spin1z', 'spin2z'] as const) {
    if (!(Math.abs(binary[name]) <= 1)) refuse(`${name} is ${binary[name]}; a spin must be between -1 and 1`);
  }
  if (inPlane !== 0)
    refuse(
      'the spins are not along the orbital axis; the waveform models require the x and y components, and chi_p, to be 0',
    );
  if (!(fFinalHz >= 0 && fFinalHz < Infinity))
    refuse(`f_final is ${fFinalHz}; it must be a frequency in Hz, or 0 for none`);
}

export function bankRowsOf(rows: Rows): BankRow[] {
  const [mass1, mass2] = [quantityNumbers(rows, 'mass1'), quantityNumbers(rows, 'mass2')];
  const [spin1z, spin2z, inPlane] = [alignedSpins(rows, 1), alignedSpins(rows, 2), inPlaneSpins(rows)];
  const [fFinal, ids] = [quantityNumbers(rows, 'f_final', 0), quantityNumbers(rows, 'template_id', NaN)];
  const chiColumn = findColumn(rows, 'chi');
  const chi = chiColumn ? numbersOf(rows, chiColumn, 0) : quantityNumbers(rows, 'chi_eff', 0);
  const named = memoize((name: string) => findNamed(rows, name));
  const cells = new Map(rows.columns.map((column) => [column.name, cellsOf(column)]));
  return Array.from({ length: rows.length }, (_, row): BankRow => {
    // Older banks have one spin, in chi, which both bodies share.
    const spins = spin1z[row] === 0 && spin2z[row] === 0 ? [chi[row], chi[row]] : [spin1z[row], spin2z[row]];
    const [m1, m2, s1, s2] = [mass1[row], mass2[row], ...spins].map(roundToSingle);
    const tilt = inPlane.reduce((sum, spin) => sum + Math.abs(spin[row]), 0);
    const template: BankRow = {
      mass1: m1,
      mass2: m2,
      spin1z: s1,
      spin2z: s2,
      id: Number.isInteger(ids[row]) ? ids[row] : undefined,
      fFinalHz: fFinal[row] || undefined,
      cell: (name) => cells.get(name)?.[row],
      cellNamed: (name) => named(name) && cellAt(named(name)!, row),
    };
    check(template, tilt, fFinal[row], () => rows.place?.(row));
    return template;
  });
}

/** Numbers the rows from 1 unless each has an ID of its own that single precision holds. True if that replaced IDs. */
export function ensureIds(rows: readonly BankRow[]): boolean {
  const ids = new Set(rows.map(({ id }) => id));
  if (ids.size === rows.length && rows.every(({ id = -1 }) => id >= 0 && id <= 2 ** 24)) return false;
  rows.forEach((row, index) => (row.id = index + 1));
  // A column of zeros is one that nobody filled in.
  return ids.size > 1 || [...ids].some(Boolean);
}

/** How to find each column's cell, given a template and its place among the others. */
type CellMakers = Record<string, (template: BankRow, index: number) => Cell | undefined>;

const OWN_CELLS: CellMakers = {
  mass1: ({ mass1 }) => mass1,
  mass2: ({ mass2 }) => mass2,
  spin1z: ({ spin1z }) => spin1z,
  spin2z: ({ spin2z }) => spin2z,
  mchirp: chirpMass,
  eta: symmetricMassRatio,
  mtotal: totalMass,
  f_final: ({ fFinalHz }) => fFinalHz,
  ifo: (template) => template.cellNamed('ifo'),
  process_id: () => 0,
  event_id: ({ id }) => id,
  Gamma0: ({ id }) => id,
};

function asType(cell: Cell | undefined, type: string | undefined): Cell {
  if (type === 'lstring') return cellToText(cell);
  const value = cellToNumber(cell) ?? 0;
  return type === 'real_4' ? roundToSingle(value) : type === 'real_8' ? value : Math.trunc(value);
}

/** Every standard column: from `changes`, else from the template, else from its row, else empty. */
export function snglInspiralRows(templates: readonly BankRow[], changes: CellMakers): Rows {
  const columns = [...schemaOf(TEMPLATE_TABLE)!.columns.values()].map(({ name, type }) => {
    const [changed, own] = [changes[name], OWN_CELLS[name]];
    const values = templates.map((row, at) =>
      asType(changed?.(row, at) ?? own?.(row, at) ?? row.cell(name), type),
    );
    return { name, values };
  });
  return rowsFromColumns(columns, TEMPLATE_TABLE);
}

/** The reverse, for a row of a bank that is built. LIGO_LW keeps template_id in Gamma0. */
export function templateOf(row: Fields, rateHz: number): Template {
  const number = (name: string): number => cellToNumber(row[name]) ?? 0;
  const binary = {
    mass1: number('mass1'),
    mass2: number('mass2'),
    spin1z: number('spin1z'),
    spin2z: number('spin2z'),
  };
  const endS = Math.round((number('end_time') + 1e-9 * number('end_time_ns')) * rateHz) / rateHz;
  const id = cellToNumber(row.template_id) ?? number('Gamma0');
  check(binary, 0, 0);
  return { ...binary, id, endS, row };
}
