/** Which detector rows belong to, where no column says. */
import type { Column, Rows } from '../tables/rows.js';

const DETECTOR = '[CEGHIKLTV][0-3]';
const [WHOLE, IN_PATH] = [new RegExp(`^${DETECTOR}$`), new RegExp(`(?:^|/)(${DETECTOR})(?:$|[:/])`)];

export const isDetectorName = (name: string | undefined): boolean => WHOLE.test(name ?? '');

/** H1 for `H1`, `foreground/H1`, `H1/psds/0` and `H1:GDS-CALIB_STRAIN`. */
export const detectorInPath = (path: string | undefined): string | undefined => IN_PATH.exec(path ?? '')?.[1];

/** The detector that the file, or the table's name, gives to all of these rows. */
export function impliedDetector(rows: Rows): Column | undefined {
  const ifo = rows.facts?.detector ?? detectorInPath(rows.table);
  return ifo ? { name: 'ifo', type: 'lstring', values: new Array<string>(rows.length).fill(ifo) } : undefined;
}
