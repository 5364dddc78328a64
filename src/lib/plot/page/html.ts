/** One HTML file of figures and tables. Its policy lets the browser fetch nothing, and run no script but the sorter. */
import { createHash } from 'node:crypto';
import { escapeHtml } from './markup.js';

export interface Picture {
  type: 'image/svg+xml' | 'image/png';
  content: string | Buffer;
}

/** Sections that follow each other under one heading are joined. */
export interface Section {
  heading: string;
  /** Markup, from `pictureHtml` and `listingHtml`. */
  parts: string[];
}

const STYLE = `
body { margin: 0 auto; padding: 0 12px 40px; max-width: 900px; font: 16px/1.45 system-ui, sans-serif; color: #222; background: #fff; overflow-wrap: anywhere }
h1 { font-size: 1.6em; margin: .8em 0 .3em }
h2 { font-size: 1.2em; margin: 1.6em 0 .6em; padding-bottom: .2em; border-bottom: 1px solid #ddd }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px }
a, summary { color: #005a8e; cursor: pointer }
summary { padding: 6px 0 }
img { display: block; max-width: 100%; margin: 12px auto }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 8px }
dl div { padding: 8px 12px; border-radius: 6px; background: #f2f5f7 }
dt { font-size: .85em; color: #555 }
dd { margin: 0; font-size: 1.15em }
.rows { max-height: 24em; overflow: auto; border: 1px solid #ddd; font-size: 14px }
table { min-width: 100%; border-spacing: 0; white-space: nowrap; font-variant-numeric: tabular-nums }
td { padding: 4px 10px; text-align: right }
tbody tr:nth-child(even) { background: #f7f8f9 }
th { position: sticky; top: 0; padding: 0; background: #e6ecf0 }
button { width: 100%; padding: 8px 10px; border: 0; font: inherit; color: inherit; text-align: right; background: none; cursor: pointer }
button::after { content: " ↕"; color: #777 }
[aria-sort=ascending] button::after { content: " ↑"; color: inherit }
[aria-sort=descending] button::after { content: " ↓"; color: inherit }
`;

/** Numbers come before text, and empty cells last, in either direction. */
const SORTER = `
const words = new Intl.Collator('en', { numeric: true });
document.addEventListener('click', ({ target }) => {
  const heading = target.closest('th');
  if (!heading) return;
  const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
  const body = heading.closest('table').tBodies[0];
  const keys = Array.from(body.rows, (row) => {
    const { title, textContent } = row.cells[heading.cellIndex];
    const number = parseFloat(title.replace(/inf.*/i, 'Infinity'));
    return { row, number, text: title || textContent, kind: !isNaN(number) ? 0 : textContent ? 1 : 2 };
  });
  keys.sort((a, b) => a.kind - b.kind || sign * (a.number - b.number || words.compare(a.text, b.text)));
  body.append(...keys.map(({ row }) => row));
});
`;

const urlOf = ({ type, content }: Picture): string =>
  `data:${type};base64,${Buffer.from(content).toString('base64')}`;

/** Within an img element, an SVG file can neither run a script nor fetch anything. `narrow` is for phones. */
export function pictureHtml(description: string, picture: Picture, narrow?: Picture): string {
  const source = narrow ? `<source media="(max-width: 560px)" srcset="${urlOf(narrow)}">` : '';
  return `<picture>${source}<img alt="${escapeHtml(description)}" src="${urlOf(picture)}"></picture>`;
}

export function pageHtml(title: string, all: readonly Section[]): string {
  const sections: Section[] = [];
  for (const { heading, parts } of all) {
    if (sections.at(-1)?.heading !== heading) sections.push({ heading, parts: [] });
    sections.at(-1)!.parts.push(...parts);
  }
  const hash = createHash('sha256').update(SORTER).digest('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  const links = sections.map(({ heading }, at) => `<a href="#section-${at + 1}">${escapeHtml(heading)}</a>`);
  return [
    '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">',
    `<title>${escapeHtml(title)}</title>\n<style>${STYLE}</style>\n</head>\n<body>\n<h1>${escapeHtml(title)}</h1>`,
    ...(links.length > 2 ? [`<nav>${links.join('\n')}</nav>`] : []),
    ...sections.flatMap(({ heading, parts }, at) => [
      `<section id="section-${at + 1}">\n<h2>${escapeHtml(heading)}</h2>`,
      ...parts,
      '</section>',
    ]),
    `<script>${SORTER}</script>\n</body>\n</html>\n`,
  ].join('\n');
}
