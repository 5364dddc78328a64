// The Markdown of man/ as man(7) source.
import { lexer } from 'marked';

export function escape(text) {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replaceAll('`', '\\(ga')
    .replaceAll('^', '\\(ha')
    .replaceAll('~', '\\(ti')
    .replace(
      /[^\0-\x7f]/gu,
      (character) => `\\[u${character.codePointAt(0).toString(16).toUpperCase().padStart(4, '0')}]`,
    );
}

/** Escaped text as short lines, none of which can be taken for a request. */
export function fill(escaped) {
  const lines = [''];
  for (const word of escaped.split(/\s+/).filter(Boolean)) {
    if (lines.at(-1) === '') lines[lines.length - 1] = word;
    else if (lines.at(-1).length + word.length < 74) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.map((line) => (line.startsWith('.') || line === '' ? `\\&${line}` : line)).join('\n');
}

export function verbatim(text) {
  const lines = text.split('\n').map((line) => `\\&${escape(line).trimEnd()}`);
  return ['.RS 4', '.nf', ...lines, '.fi', '.RE'].join('\n');
}

function inline(tokens) {
  const render = ({ type, text, tokens: inner }) => {
    if (type === 'codespan') return `\\fB${escape(text)}\\fR`;
    if (type === 'strong' || type === 'em') return `\\f${type === 'em' ? 'I' : 'B'}${inline(inner)}\\fR`;
    return inner ? inline(inner) : escape(text ?? ' ');
  };
  return tokens.map(render).join('');
}

/** A table becomes a tagged list, which reads well at any width. */
function table({ header, rows }) {
  const labelled = (cell, index) =>
    header.length > 2 ? `${inline(header[index].tokens)}: ${inline(cell.tokens)}` : inline(cell.tokens);
  const entry = (row) => {
    const rest = row.flatMap((cell, index) => (index > 0 && cell.text ? [fill(labelled(cell, index))] : []));
    return `.TP\n\\&${inline(row[0].tokens)}\n${rest.join('\n.br\n') || '\\&'}`;
  };
  return rows.map(entry).join('\n');
}

function block(token) {
  switch (token.type) {
    case 'heading':
      return token.depth <= 2 ? `.SH ${escape(token.text.toUpperCase())}` : `.SS ${inline(token.tokens)}`;
    case 'paragraph':
      return `.PP\n${fill(inline(token.tokens))}`;
    case 'code':
      return `.PP\n${verbatim(token.text)}`;
    case 'table':
      return table(token);
    case 'list':
      return token.items
        .map(
          (item, index) =>
            `.IP ${token.ordered ? `${index + 1}. 4` : '\\(bu 2'}\n${fill(item.tokens.map((part) => inline([part])).join(' '))}`,
        )
        .join('\n');
    case 'space':
      return '';
    default:
      throw new Error(`a manual page cannot hold a ${token.type}: ${token.raw}`);
  }
}

export function fromMarkdown(markdown) {
  return lexer(markdown).map(block).filter(Boolean).join('\n');
}
