/** The veto_definer table, from XML or from any rows with its columns. */
import { Failure, locate } from '../../errors.js';
import { warn } from '../../log.js';
import { joinName, nameParts } from '../../segments/names.js';
import type { VetoRow } from '../../segments/vetoes.js';
import { type Fields, cellToText, gpsCell } from '../../tables/cell.js';
import { cellToGps, findColumn, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { GPS_INFINITY } from '../../time/gps.js';
import { readItems } from '../registry.js';
import type { Input } from '../stream.js';
import { integerIn, padIn, textIn } from './metadata.js';

function vetoRowsIn(rows: Rows, file: string): VetoRow[] {
  const required = [['ifo'], ['name'], ['category'], ['start_time', 'start'], ['end_time', 'end']];
  const columns = [
    ...required.map((names) => requireColumn(rows, ...names)),
    ...['version', 'start_pad', 'end_pad', 'comment'].map((name) => findColumn(rows, name)),
  ];
  return Array.from({ length: rows.length }, (_, row): VetoRow => {
    try {
      const [ifo, name, categoryCell, startCell, endCell, version, startPad, endPad, comment] = columns.map(
        (column) => column && cellAt(column, row),
      );
      const category = integerIn(categoryCell, 'category');
      if (category === undefined || !textIn(ifo) || !textIn(name))
        throw new Failure('a veto needs an ifo, a name and a category; fill them in');
      const start = cellToGps(startCell, 'start_time');
      // An end of 0 means that the row has no end time.
      const end = cellToGps(endCell ?? 0, 'end_time') || GPS_INFINITY;
      if (start > end) warn('the row ends before it starts, and vetoes nothing', rows.place?.(row) ?? file);
      return {
        flag: joinName(textIn(ifo), textIn(name), integerIn(version, 'version'))!,
        ifo: cellToText(ifo),
        category,
        span: [start, end],
        padding: [padIn(startPad, 'start_pad'), padIn(endPad, 'end_pad')],
        comment: textIn(comment),
      };
    } catch (error) {
      throw locate(error, rows.place?.(row) ?? file);
    }
  });
}

export async function readVetoDefiner(input: Input): Promise<VetoRow[]> {
  const batches: VetoRow[][] = [];
  for await (const item of readItems(input)) {
    if (item.kind === 'table' && item.name === 'veto_definer') batches.push([]);
    if (item.kind === 'rows' && (item.table ?? 'veto_definer') === 'veto_definer')
      batches.push(vetoRowsIn(item, input.name));
  }
  if (batches.length === 0) throw new Failure('has no veto_definer table; give a veto definer', input.name);
  return batches.flat();
}

/** With the columns of the table, so that it can be read again; but an open end is `inf`, not 0. */
export function vetoRecord({ flag, ifo, category, span, padding, comment }: VetoRow): Fields {
  const { tag = flag.slice(ifo.length + 1), version = null } = nameParts(flag);
  return {
    flag,
    ifo,
    name: tag.startsWith(`${ifo}:`) ? tag.slice(ifo.length + 1) : tag,
    version,
    category,
    start_time: gpsCell(span[0]),
    end_time: gpsCell(span[1]),
    start_pad: gpsCell(padding[0]),
    end_pad: gpsCell(padding[1]),
    comment: comment ?? null,
  };
}
