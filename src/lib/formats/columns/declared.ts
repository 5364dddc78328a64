/** Text tables that state their own columns: ECSV, IPAC, RDB, the journals' MRT, and names over a ruled line. */
import { Failure } from '../../errors.js';
import { parseNumber } from '../../tables/cell.js';
import { BLANKS, isRulerLine, splitFixed, splitter, tokenText } from './split.js';

export interface DeclaredColumn {
  name: string;
  /** Undefined if only the values can tell. */
  isText?: boolean;
  unit?: string;
  /** What stands for a missing value. */
  blank?: string;
}

export interface DeclaredTable {
  columns: DeclaredColumn[];
  delimiter: number;
  /** In a table of fixed widths, the character at which each column begins. */
  starts?: number[];
  /** The index of the first line after the header. */
  dataLine: number;
}

type Reader = (lines: readonly string[]) => DeclaredTable | undefined;

const isContent = (line: string): boolean => /^\s*[^\s#]/.test(line);

function fixedCells(line: string, starts: number[]): string[] | undefined {
  const [bytes, split] = [Buffer.from(line), splitter(BLANKS)];
  if (splitFixed(bytes, 0, starts, split) === undefined) return undefined;
  return starts.map((_, index) => tokenText(bytes, split.bounds[2 * index], split.bounds[2 * index + 1]));
}

const ecsv: Reader = (lines) => {
  const header = lines.findIndex(isContent);
  if (!lines[0]?.startsWith('# %ECSV') || header < 0) return undefined;
  const yaml = lines
    .slice(0, header)
    .map((line) => line.slice(2))
    .join('\n');
  const isCsv = /^delimiter: *['"]?,/m.test(yaml);
  const names = lines[header].match(isCsv ? /"(?:[^"]|"")*"|[^,]+/g : /"(?:[^"]|"")*"|\S+/g) ?? [];
  const entries = /^datatype:\n((?:[- ].*\n?)*)/m.exec(yaml)?.[1].split(/^- /m).slice(1) ?? [];
  if (entries.length !== names.length) return undefined;
  const columns = names.map((name, index) => {
    const field = (key: string): string | undefined =>
      new RegExp(String.raw`(?:^|[{,]|\n)\s*${key}: *([^,}\n]+)`).exec(entries[index])?.[1];
    const bare = name.replace(/^"(.*)"$/, '$1').replaceAll('""', '"');
    return { name: bare, isText: field('datatype') === 'string', unit: field('unit'), blank: '' };
  });
  return { columns, delimiter: isCsv ? 44 : BLANKS, dataLine: header + 1 };
};

/** Rows of names, types, units and null values, between bars that mark the columns. */
const ipac: Reader = (lines) => {
  const first = lines.findIndex((line) => isContent(line) && line[0] !== '\\');
  let dataLine = first;
  while (lines[dataLine]?.[0] === '|') dataLine++;
  if (dataLine - first < 2 || dataLine - first > 4) return undefined;
  const [names, types, units, blanks] = lines.slice(first, dataLine).map((line) =>
    line
      .trimEnd()
      .split('|')
      .slice(1, -1)
      .map((cell) =>
        cell.replace(/^[\s-]+|[\s-]+$/g, (edge) => (line === lines[first + 3] ? edge.trim() : '')),
      ),
  );
  const isType = (type: string): boolean =>
    /^(c|char|date|d|double|f|float|r|real|i|int|integer|l|long)$/i.test(type);
  if (types.length !== names.length || types.length === 0 || !types.every(isType)) return undefined;
  const columns = names.map((name, index) => ({
    name,
    isText: /^(c|da)/i.test(types[index]),
    unit: units?.[index],
    blank: blanks?.[index] ?? 'null',
  }));
  const starts = [...lines[first].matchAll(/\|/g)].slice(0, -1).map(({ index }) => index + 1);
  return { columns, delimiter: BLANKS, starts: starts.with(0, 0), dataLine };
};

const rdb: Reader = (lines) => {
  const header = lines.findIndex(isContent);
  const [names, types] = [header, header + 1].map((index) => lines[index]?.split('\t') ?? []);
  const areTypes = types.every((type) => /^\d*[SN]$/.test(type));
  if (names.length < 2 || types.length !== names.length || !areTypes || !types.join().includes('N'))
    return undefined;
  const columns = names.map((name, index) => ({ name, isText: types[index].endsWith('S') }));
  return { columns, delimiter: 9, dataLine: header + 2 };
};

const mrt: Reader = (lines) => {
  const first = lines.findIndex((line) => line.startsWith('Byte-by-byte Description'));
  if (first < 0) return undefined;
  const fields = lines
    .slice(
      first,
      lines.findIndex((line, index) => index > first + 3 && isRulerLine(line)),
    )
    .flatMap((line) => [/^\s*(\d+)(?:-\s*\d+)?\s+([AIFE])[\d.]+\s+(\S+)\s+(\S+)/.exec(line) ?? []])
    .filter(({ length }) => length > 0);
  if (fields.length === 0) return undefined;
  return {
    columns: fields.map(([, , format, unit, name]) => ({
      name,
      isText: format === 'A',
      unit: unit.replace('---', ''),
    })),
    delimiter: BLANKS,
    starts: fields.map(([, start]) => Number(start) - 1),
    dataLine: lines.findLastIndex((line) => /^-{20,}\s*$/.test(line)) + 1,
  };
};

/** As astropy prints a table: names, perhaps units and types, and a run of dashes under each. */
const ruled: Reader = (lines) => {
  const rule = lines.findIndex(
    (line, index) =>
      index > 0 && /^ *[-=]+( +[-=]+)+ *$/.test(line) && isRulerLine(line) && isContent(lines[index - 1]),
  );
  if (rule < 0) return undefined;
  const starts = [...lines[rule].matchAll(/[-=]+/g)].map(({ index }) => index).with(0, 0);
  const above = lines.slice(0, rule).filter((line) => isContent(line) && !isRulerLine(line));
  const [names, ...notes] = above.map((line) => fixedCells(line, starts));
  const rows = lines
    .slice(rule + 1)
    .filter((line) => isContent(line) && !isRulerLine(line))
    .map((line) => fixedCells(line, starts));
  const hasNumber = (cell: string): boolean =>
    cell.split(' ').every((word) => parseNumber(word) !== undefined);
  // A table that was typed may not keep to its rule; it is then split at its blanks.
  const isAligned = rows.every((cells) =>
    cells?.every((cell) => !cell.includes(' ') || !hasNumber(cell.replace(/ +/g, ' '))),
  );
  const isFilled = starts.every((_, index) => rows.length === 0 || rows.some((cells) => cells?.[index]));
  if (!names?.every(Boolean) || notes.length > 2 || !isAligned || !isFilled) return undefined;
  if (notes.some((cells) => !cells || cells.some(hasNumber)) || names.every(hasNumber)) return undefined;
  const isUnits = (cells?: string[]): boolean =>
    cells!.some((cell) => cell === '' || /^(.?(s|Hz|pc)|solMass|deg|rad)$/.test(cell));
  const isTypes = (cells?: string[]): boolean =>
    cells!.every((cell) => /^(u?int|float|str|bytes|bool|object)\d*$/.test(cell));
  if (!notes.every((cells) => isUnits(cells) || isTypes(cells))) return undefined;
  const units = notes.find(isUnits);
  const columns = names.map((name, index) => ({ name, unit: units?.[index], blank: '--' }));
  return { columns, delimiter: BLANKS, starts, dataLine: rule + 1 };
};

export function findDeclaredTable(lines: readonly string[]): DeclaredTable | undefined {
  if (lines.some((line) => /^\\begin\{(tabular|deluxetable)/.test(line)))
    throw new Failure('is a LaTeX table, which gwkit does not read; save it as CSV or ECSV');
  for (const read of [ecsv, ipac, rdb, mrt, ruled]) {
    const table = read(lines);
    if (table) return table;
  }
  return undefined;
}
