/** XML as events. sax reads the markup; the text of a Stream, which is nearly all of a file, goes around it as bytes. */
import { StringDecoder } from 'node:string_decoder';
import sax from 'sax';
import { Failure, locate } from '../../errors.js';
import type { Chunks } from '../../io/descriptor.js';
import { countNewlines } from '../../io/text.js';
import { checkLimit, limit } from '../../limits.js';
import type { Attributes } from '../../tables/document.js';
import { decodeCharacterData, unfinishedCharacterData } from './entities.js';

export type XmlEvent = { line: number } & (
  | { kind: 'start'; tag: string; attributes: Attributes }
  | { kind: 'end'; tag: string }
  | { kind: 'text'; text: string }
  | { kind: 'stream'; bytes: Buffer }
);

const NOTHING = Buffer.alloc(0);

/** Yields the events of each chunk together. A DTD is skipped: never fetched, and its entities never expanded. */
export async function* xmlEvents(text: Chunks, file: string): AsyncGenerator<XmlEvent[]> {
  Object.assign(sax, { MAX_BUFFER_LENGTH: limit('LINE') });
  const parser = sax.parser(true, { strictEntities: true, position: true } as sax.SAXOptions);
  const decoder = new StringDecoder('utf8');
  let events: XmlEvent[] = [];
  let line = 1;
  const open: string[] = [];
  let sawRoot = false;
  let inStreamText = false;
  // sax reports a comment just before its closing >, so the text resumes only once that has been read.
  let resumes = false;
  const resume = (): void => void (resumes = open.at(-1) === 'Stream');

  parser.onerror = (error) => {
    throw new Failure(
      `the XML is not well formed (${error.message.split('\n')[0]}); it is damaged or cut short`,
    );
  };
  parser.onopentag = ({ name, attributes }) => {
    if (open.length === 0 && name !== 'LIGO_LW')
      throw new Failure(`is XML, but its root is ${name}, not LIGO_LW`);
    // sax would pass over a second document, as from cat a.xml b.xml.
    if (open.length === 0 && sawRoot)
      throw new Failure('a second document follows the first; name the files one by one');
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
    events.push(
      inStream ? { kind: 'stream', bytes: Buffer.from(data), line } : { kind: 'text', text: data, line },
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
        const isHalfLineEnd = chunk[end - 1] === 13;
        const piece = chunk.subarray(at, isHalfLineEnd ? end - 1 : end);
        line += countNewlines(piece);
        parser.write(decoder.write(piece).replace(/\r\n?/g, '\n'));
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
    throw new Failure(`${problem}: it is cut short; fetch or make it again`, `${file}:${line}`);
  }
}
