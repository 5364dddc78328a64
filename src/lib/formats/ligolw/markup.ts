/** XML as events. sax reads the markup; the text of a Stream, which is nearly all of a file, goes around it as bytes. */
import { StringDecoder } from 'node:string_decoder';
import sax from 'sax';
import { Failure, locate } from '../../errors.js';
import type { Chunks } from '../../io/descriptor.js';
import { countNewlines } from '../../io/text.js';
import { checkLimit } from '../../limits.js';
import type { Attributes } from '../../tables/document.js';
import { decodeCharacterData, unfinishedCharacterData } from './entities.js';

export type XmlEvent = { line: number } & (
  | { kind: 'start'; tag: string; attributes: Attributes }
  | { kind: 'end'; tag: string }
  | { kind: 'text'; text: string }
  | { kind: 'stream'; bytes: Buffer }
);

const NOTHING = Buffer.alloc(0);

/**
 * sax adds to its strings a character at a time, for which V8 takes 32 bytes each. So it gets at most this much at
 * once, and what it has gathered is taken from it in between. Text it hands over itself, and a longer name it refuses.
 */
const PIECE_BYTES = 1 << 14;
const MOST_ATTRIBUTES = 10_000;
const UNUSED_BUFFERS = ['comment', 'doctype', 'procInstBody'] as const;
type Buffers = Record<(typeof UNUSED_BUFFERS)[number] | 'attribName' | 'attribValue', string>;

const compact = (text: string): string => (text.length > 256 ? Buffer.from(text).toString() : text);

/** Yields the events of each chunk together. A DTD is skipped: never fetched, and its entities never expanded. */
export async function* xmlEvents(text: Chunks, file: string): AsyncGenerator<XmlEvent[]> {
  Object.assign(sax, { MAX_BUFFER_LENGTH: 4 * PIECE_BYTES });
  const parser = sax.parser(true, { strictEntities: true, position: true } as sax.SAXOptions);
  const decoder = new StringDecoder('utf8');
  let events: XmlEvent[] = [];
  let line = 1;
  const open: string[] = [];
  let sawRoot = false;
  let inStreamText = false;
  // sax reports a comment just before its closing >, so the text resumes only once that has been read.
  let resumes = false;
  function resume(): void {
    resumes = open.at(-1) === 'Stream';
    unclosedBytes = attributeCount = 0;
    valueParts.clear();
  }
  const buffers = parser as unknown as Buffers;
  /** The beginnings of this tag's long values, by attribute. */
  const valueParts = new Map<string, string>();
  let attributeCount = 0;
  /** The bytes read since the last tag or comment ended. */
  let unclosedBytes = 0;

  function write(piece: Buffer): void {
    checkLimit('LINE', (unclosedBytes += piece.length));
    parser.write(decoder.write(piece).replace(/\r\n?/g, '\n'));
    for (const name of UNUSED_BUFFERS) if (buffers[name].length > PIECE_BYTES) buffers[name] = ' ';
    if (buffers.attribValue.length > PIECE_BYTES) {
      const { attribName, attribValue } = buffers;
      valueParts.set(attribName, (valueParts.get(attribName) ?? '') + compact(attribValue));
      buffers.attribValue = '';
    }
  }

  parser.onattribute = ({ name, value }) => {
    if (++attributeCount > MOST_ATTRIBUTES)
      throw new Failure(`a tag has over ${MOST_ATTRIBUTES} attributes; it is damaged`);
    parser.tag.attributes[name] = (valueParts.get(name) ?? '') + compact(value);
  };
  parser.onerror = (error) => {
    throw new Failure(
      `the XML is not well formed (${error.message.split('\n')[0]}); it is damaged or truncated`,
    );
  };
  parser.onopentag = ({ name, attributes }) => {
    if (open.length === 0 && name !== 'LIGO_LW')
      throw new Failure(`is XML, but its root is ${name}, not LIGO_LW`);
    // sax would pass over a second document, as from cat a.xml b.xml.
    if (open.length === 0 && sawRoot)
      throw new Failure('a second document follows the first; pass the files separately');
    sawRoot = true;
    checkLimit('DEPTH', open.push(name));
    events.push({ kind: 'start', tag: name, attributes: attributes as Attributes, line });
    resume();
  };
  parser.onclosetag = (tag) => {
    open.pop();
    events.push({ kind: 'end', tag, line });
    resume();
  };
  parser.ontext = parser.oncdata = (data) => {
    const inStream = open.at(-1) === 'Stream';
    if (inStream) unclosedBytes = 0;
    events.push(
      inStream
        ? { kind: 'stream', bytes: Buffer.from(data), line }
        : { kind: 'text', text: compact(data), line },
    );
  };
  parser.oncomment = parser.onclosecdata = parser.onprocessinginstruction = resume;

  /** Returns the bytes that must wait for the next chunk. */
  function consume(chunk: Buffer): Buffer {
    for (let at = 0, end: number; at < chunk.length; at = end) {
      if (inStreamText) {
        const markup = chunk.indexOf(60, at);
        end = markup < 0 ? chunk.length - unfinishedCharacterData(chunk.subarray(at)) : markup;
        if (end > at)
          events.push({ kind: 'stream', bytes: decodeCharacterData(chunk.subarray(at, end)), line });
        line += countNewlines(chunk, at, end);
        if (markup < 0) return chunk.subarray(end);
        inStreamText = false;
      } else {
        // Up to a > at a time, so that sax stops just where a Stream's text begins.
        end = chunk.indexOf(62, at) + 1 || chunk.length;
        if (end > at + PIECE_BYTES) end = at + PIECE_BYTES - Number(chunk[at + PIECE_BYTES - 1] === 13);
        const isHalfLineEnd = end === chunk.length && chunk[end - 1] === 13;
        const piece = chunk.subarray(at, isHalfLineEnd ? end - 1 : end);
        line += countNewlines(piece);
        write(piece);
        if (isHalfLineEnd) return chunk.subarray(end - 1);
        if (chunk[end - 1] === 62) [inStreamText, resumes] = [resumes, false];
      }
    }
    return NOTHING;
  }

  let held: Buffer = NOTHING;
  for await (const chunk of text) {
    try {
      held = consume(held.length > 0 ? Buffer.concat([held, chunk]) : chunk);
    } catch (error) {
      throw locate(error, `${file}:${line}`);
    }
    yield events;
    events = [];
  }
  if (open.length > 0 || !sawRoot) {
    const problem = sawRoot ? `the file ends inside ${open.at(-1)}` : 'the file has no LIGO_LW element';
    throw new Failure(`${problem}: it is truncated; download or regenerate it`, `${file}:${line}`);
  }
}
