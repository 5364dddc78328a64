/** Choosing among the analyses of one file. */
import { Failure } from '../../errors.js';
import { suggest } from '../../tables/fields.js';

export function noSuchLabel(label: string, known: readonly (string | undefined)[]): Failure {
  const labels = known.filter((name) => name !== undefined);
  return new Failure(`no analysis, event or table ${label}; ${suggest(label, labels)}`);
}
