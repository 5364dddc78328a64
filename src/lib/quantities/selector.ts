/** A value that the user specifies as a column name or an expression. */
import { type Constraint, checkNumbers } from '../tables/constraints.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import type { Column, Rows } from '../tables/rows.js';
import { columnNamed } from './derived.js';
import { findNamed, plainAngles } from './names.js';

export interface Selector {
  /** The cells, in a column that has the text for its name. */
  column(rows: Rows): Column;
  /** An empty cell of a stored column is a failure unless `ifNull` stands in; in a formula it gives NaN. */
  numbers(rows: Rows, ifNull?: number): Float64Array;
  /** For an input with no columns: fails if the text is no expression and hardly a name, as `snr +` is. */
  checkSyntax(): void;
}

const NAME_WITH_UNIT = /^[\w .:-]*\w( \([^()]+\)| ?\[[^[\]]+\])?$/;

/**
 * A stored column named by the very text comes first, such as `mass 1` or a statistic that `gw-upperlimit match`
 * hands on; then a derived column, another name of the quantity, and an expression. Only that loads the parser.
 */
export async function selectorFor(text: string): Promise<Selector> {
  const isName = /^(?!(true|false|null|pi|e|inf|nan)$)[a-z_]\w*$/i.test(text);
  // A text that is no expression may yet name a column.
  const compiled = isName
    ? undefined
    : await (await import('./expression.js')).compileExpression(text).catch((error: Error) => error);
  const column = (rows: Rows): Column => {
    const stored = rows.columns.find(({ name }) => name === text);
    if (stored) return stored;
    if (!compiled) return { ...columnNamed(rows, text), name: text };
    if (!(compiled instanceof Error)) return compiled.column(rows, text);
    const loose = findColumn(rows, text);
    if (loose) return { ...loose, name: text };
    throw compiled;
  };
  return {
    column,
    checkSyntax() {
      if (compiled instanceof Error && !NAME_WITH_UNIT.test(text)) throw compiled;
    },
    numbers(rows, ifNull) {
      const isStored = isName ? findNamed(rows, text) : rows.columns.some(({ name }) => name === text);
      if (isStored || compiled instanceof Error)
        return numbersOf(rows, plainAngles(rows, column(rows)), ifNull);
      return compiled ? compiled.numbers(rows) : numbersOf(rows, column(rows), NaN);
    },
  };
}

/** The numbers of a column or an expression, each of which must meet the constraint if there is one. */
export async function numbersFrom(
  text: string,
  constraint?: Constraint,
): Promise<(rows: Rows) => Float64Array> {
  const { numbers } = await selectorFor(text);
  return (rows) => (constraint ? checkNumbers(rows, text, numbers(rows), constraint) : numbers(rows));
}

/** Passes the batches on. If there are no rows to evaluate `text` on, a syntax error in it is still reported. */
export async function* checkSyntaxIfEmpty(
  batches: AsyncIterable<Rows>,
  text: string | undefined,
): AsyncGenerator<Rows> {
  let isEmpty = true;
  for await (const rows of batches) {
    isEmpty &&= rows.length === 0 && !rows.columns.some(({ name }) => name === text);
    yield rows;
  }
  if (isEmpty && text !== undefined) (await selectorFor(text)).checkSyntax();
}
