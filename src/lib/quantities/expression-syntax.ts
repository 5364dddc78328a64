/** Expressions as plain trees. mathjs parses the text; nothing of mathjs ever evaluates it. */
import { UsageError, messageOf, quote } from '../errors.js';
import { checkLimit } from '../limits.js';
import { type Cell, parseNumber } from '../tables/cell.js';

export type SyntaxTree =
  | { op: 'literal'; value: Cell }
  | { op: 'name'; name: string }
  | { op: 'apply'; name: string; args: SyntaxTree[] };

const apply = (name: string, args: SyntaxTree[]): SyntaxTree => ({ op: 'apply', name, args });

/** A constructor for the parser, which tells nodes apart by such marks. */
function node<Args extends unknown[]>(mark: string, make: (...args: Args) => object): unknown {
  function Node(this: object, ...args: Args): void {
    Object.assign(this, make(...args), { [`is${mark}Node`]: true });
  }
  Node.prototype.isNode = true;
  return Node;
}

function refused(what: string): unknown {
  return node('Refused', () => {
    throw new Error(what);
  });
}

function operator(
  op: string,
  fn: string,
  args: SyntaxTree[],
  isImplicit?: boolean,
  isPercentage?: boolean,
): object {
  if (isImplicit || isPercentage) throw new Error('an operator is missing between two values');
  return { ...apply(fn, args), symbol: op };
}

/** `a < b < c` is `a < b and b < c`. */
function chain(comparisons: string[], args: SyntaxTree[]): SyntaxTree {
  return comparisons
    .map((fn, at) => apply(fn, args.slice(at, at + 2)))
    .reduce((all, next) => apply('and', [all, next]));
}

const DEPENDENCIES = {
  typed: Object.assign((_: string, forms: Record<string, unknown>) => forms.string, { addConversion() {} }),
  config: { number: 'number' },
  numeric: (text: string): Cell => parseNumber(text) ?? Number(text),
  ConstantNode: node('Constant', (value: Cell | undefined) => {
    if (value === undefined) throw new Error('it is empty');
    return { op: 'literal', value };
  }),
  SymbolNode: node('Symbol', (name: string) => ({ op: 'name', name })),
  OperatorNode: node('Operation', operator),
  FunctionNode: node('Call', ({ name }: { name: string }, args: SyntaxTree[]) => apply(name, args)),
  ConditionalNode: node('Conditional', (...args: SyntaxTree[]) => apply('where', args)),
  RelationalNode: node('Relational', chain),
  ParenthesisNode: node('Parenthesis', (content: SyntaxTree) => apply('unaryPlus', [content])),
  AssignmentNode: refused('= assigns; compare with =='),
  FunctionAssignmentNode: refused('= assigns; compare with =='),
  BlockNode: refused('it has several statements'),
  RangeNode: refused('a colon is allowed only in a ? b : c'),
  ...Object.fromEntries(
    ['Accessor', 'Index', 'Array', 'Object'].map((kind) => [
      `${kind}Node`,
      refused('lists, fields and indices are not allowed'),
    ]),
  ),
};

/** C's and Python's spellings, outside quotes. */
function normaliseOperators(text: string): string {
  const spellings: Record<string, string> = { '&&': ' and ', '||': ' or ', '**': '^', '!': ' not ' };
  return text.replace(/"[^"]*"|'[^']*'|&&|\|\||\*\*|!(?!=)/g, (found) => spellings[found] ?? found);
}

function tidied(tree: SyntaxTree, depth: number): SyntaxTree {
  checkLimit('EXPRESSION_DEPTH', depth);
  if (tree.op !== 'apply') return tree;
  const args = tree.args.map((arg) => tidied(arg, depth + 1));
  if (tree.name === 'unaryPlus') return args[0];
  // column("mass 1") names a column that the grammar cannot.
  if (tree.name === 'column' && args[0]?.op === 'literal') return { op: 'name', name: String(args[0].value) };
  return apply(tree.name, args);
}

export async function parseExpression(text: string): Promise<SyntaxTree> {
  if (/^[a-z_]\w*$/i.test(text) && !/^(true|false|null)$/.test(text)) return { op: 'name', name: text };
  const { createParse } = await import('../../vendor/mathjs-parser.js');
  let tree: SyntaxTree;
  try {
    tree = createParse(DEPENDENCIES)(normaliseOperators(text)) as SyntaxTree;
  } catch (error) {
    // The parser recurses, so this is how a depth far past the limit shows.
    if (error instanceof RangeError) checkLimit('EXPRESSION_DEPTH', text.length);
    throw new UsageError(`cannot read the expression ${quote(text)}: ${messageOf(error)}`);
  }
  return tidied(tree, 1);
}
