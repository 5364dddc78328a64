import { Failure, quote } from '../../errors.js';

const NAMED = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const ESCAPES = new Map([...NAMED].map(([name, character]) => [character, `&${name};`]));

function entityBytes(entity: string): string {
  const name = entity.endsWith(';') ? entity.slice(1, -1) : '';
  const code = /^#(\d+|x[\da-fA-F]+)$/.test(name) ? Number(name.replace('#', '0')) : NaN;
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : NAMED.get(name);
  if (character === undefined)
    throw new Failure(`${quote(entity)} is not a predefined XML entity; write & as &amp;`);
  return Buffer.from(character).toString('latin1');
}

/** Character data as XML means it: line ends made LF, and its own entities expanded. No others ever are. */
export function decodeCharacterData(bytes: Buffer): Buffer {
  if (!bytes.includes(38) && !bytes.includes(13)) return bytes;
  const text = bytes.toString('latin1').replace(/\r\n?/g, '\n');
  return Buffer.from(text.replace(/&[#\w]*;?/g, entityBytes), 'latin1');
}

/** How many bytes at the end may be the first part of an entity or a CRLF. */
export function unfinishedCharacterData(bytes: Buffer): number {
  return /(&[#\w]*|\r)$/.exec(bytes.toString('latin1', Math.max(0, bytes.length - 12)))?.[0].length ?? 0;
}

function escapeCharacter(character: string): string {
  if (ESCAPES.has(character)) return ESCAPES.get(character)!;
  if ('\t\n\r'.includes(character) || /[\x7f-\x9f]/.test(character)) return `&#${character.charCodeAt(0)};`;
  const code = character.charCodeAt(0).toString(16).padStart(4, '0');
  throw new Failure(`XML cannot contain the control character U+${code}; remove it, or write another format`);
}

export function escapeText(text: string): string {
  return text.replace(/[&<>\ufffe\uffff]|(?![\t\n])\p{Cc}/gu, escapeCharacter);
}

export function escapeAttribute(text: string): string {
  return text.replace(/[&<>"\ufffe\uffff\p{Cc}]/gu, escapeCharacter);
}
