/** From GCN's notices, of which a burst gets several, to a row for each burst. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { isJsonNotice } from '../../quantities/names.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { groupBy } from '../../tables/group-by.js';
import { type Rows, recordAt, rowsFromRecords } from '../../tables/rows.js';
import { NOTICE_TABLE } from './notices.js';

export const containsNotices = (rows: Rows): boolean => rows.table === NOTICE_TABLE || isJsonNotice(rows);

/** A JSON notice, whose angles are degrees, under the names that the other forms are given. */
function fromJson({ id, trigger_time, ra, dec, alert_type, alert_tense, event_name }: Fields): Fields {
  const first = (cell: Fields[string]): Fields[string] => (Array.isArray(cell) ? cell[0] : cell);
  const isTest = alert_tense === 'test' || alert_tense === 'injection';
  return {
    trigger_id: first(id ?? event_name),
    role: alert_type === 'retraction' ? alert_type : isTest ? 'test' : 'observation',
    time: trigger_time,
    ra_deg: ra,
    dec_deg: dec,
  };
}

/** Each burst's last notice that has a time and a position or, unless `needsPosition`, just a time. */
export function latestNotices(batches: readonly Rows[], needsPosition: boolean): Rows {
  const notices = batches.flatMap((rows) =>
    Array.from({ length: rows.length }, (_, row) => {
      const record = recordAt(rows, row);
      return { fields: rows.table === NOTICE_TABLE ? record : fromJson(record), place: rows.place?.(row) };
    }),
  );
  let unnamed = 0;
  const bursts = groupBy(notices, ({ fields }) => cellToText(fields.trigger_id) || ` ${unnamed++}`);
  const chosen = [...bursts.values()].map((group) => {
    const { trigger_id: id, role } = group.at(-1)!.fields;
    const name = `trigger ${cellToText(id)}`.trim();
    const timed = group.filter(({ fields }) => cellToText(fields.time) !== '');
    const located = timed.findLast(({ fields }) => cellToText(fields.ra_deg) !== '');
    const best = located ?? (needsPosition ? undefined : timed.at(-1));
    if (!best) {
      const lacking = timed.length > 0 ? 'position' : 'time';
      throw new Failure(
        `the notice gives no ${lacking} for the ${name}; use a notice that has one`,
        group[0].place,
      );
    }
    if (group.length > 1)
      warn(`${name} has ${group.length} notices; using this one, the last that is complete`, best.place);
    if (role === 'test' || role === 'retraction')
      warn(`the notice of the ${name} is a ${role}`, group.at(-1)!.place);
    return best;
  });
  const records = chosen.map(({ fields: { trigger_id, time, ra_deg, dec_deg } }) => ({
    grb: cellToText(trigger_id) || undefined,
    time,
    ra_deg,
    dec_deg,
  }));
  return { ...rowsFromRecords(records), place: (row) => chosen[row].place ?? 'the notices' };
}
