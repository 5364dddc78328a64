/** A VOEvent (versions 1.1 and 2.0), as GCN and GraceDB send them. Several may follow one another. */
import sax from 'sax';
import { Failure, locate, quote } from '../../errors.js';
import { concatenate } from '../../io/chunks.js';
import { cellToNumber } from '../../tables/cell.js';
import { parseTime } from '../../time/parse-time.js';
import type { Input, Item } from '../stream.js';
import { type Notice, noticeRows } from './notices.js';

/** An element's text is under its name, an attribute under `Element.name`, and a Param under `Param:name`. */
type Values = Map<string, string>;

function noticeOf(values: Values, place: string): Notice {
  const param = (...names: string[]): string | undefined =>
    names.map((name) => values.get(`Param:${name}`)).find(Boolean);
  const system = values.get('AstroCoords.coord_system_id') ?? values.get('AstroCoordSystem.id') ?? 'UTC-ICRS';
  const unit = values.get('Position2D.unit') ?? 'deg';
  const isEquatorial = /^(ra|right)/i.test(values.get('Name1') ?? 'RA');
  if (!/^UTC-(FK5|ICRS)(-(GEO|TOPO))?$/.test(system) || !isEquatorial || !/^(deg|rad)/.test(unit)) {
    const given = `${system}, with ${values.get('Name1') ?? 'RA'} first, in ${unit}`;
    throw new Failure(`the coordinates are ${given}; convert them to UTC, and ra and dec (J2000) in degrees`);
  }
  const degrees = (name: string): number | undefined => {
    const text = values.get(name);
    const value = cellToNumber(text);
    if (text !== undefined && value === undefined)
      throw new Failure(`${name} is ${quote(text)}, not a number; correct it`);
    return value !== undefined && unit.startsWith('rad') ? (value * 180) / Math.PI : value;
  };
  const time = values.get('ISOTime');
  const isRetracted = values.get('EventIVORN.cite') === 'retraction' || param('Def_NOT_a_GRB') === 'true';
  return {
    id: param('TrigID', 'GraceID', 'Burst_Id', 'Trigger_Number', 'event_id'),
    type: values.get('VOEvent.ivorn'),
    role: isRetracted ? 'retraction' : (values.get('VOEvent.role') ?? 'observation'),
    time: time === undefined ? undefined : parseTime(time),
    raDeg: degrees('C1'),
    decDeg: degrees('C2'),
    errorDeg: degrees('Error2Radius'),
    place,
  };
}

function valuesOf(document: string): Values {
  const values: Values = new Map();
  const open: string[] = [];
  // The observatory's own place is written with the same elements as the event's.
  const keep = (name: string, value: string): void => {
    if (!values.has(name) && value.trim() !== '' && !open.includes('ObservatoryLocation'))
      values.set(name, value.trim());
  };
  const parser = sax.parser(true);
  parser.onopentag = (tag) => {
    const name = tag.name.replace(/.*:/, '');
    const { attributes } = tag as sax.Tag;
    open.push(name);
    if (name === 'Param') keep(`Param:${attributes.name}`, attributes.value ?? '');
    else for (const [key, value] of Object.entries(attributes)) keep(`${name}.${key}`, value);
  };
  parser.ontext = parser.oncdata = (text) => {
    if (open.includes('WhereWhen')) keep(open.at(-1)!, text);
  };
  parser.onclosetag = () => void open.pop();
  parser.onerror = ({ message }) => {
    throw new Failure(`the XML is damaged or truncated (${message.split('\n')[0]}); fetch it again`);
  };
  parser.write(document.trim()).close();
  return values;
}

export async function* readVoevents(input: Input): AsyncGenerator<Item> {
  const documents = (await concatenate(input.text())).toString().split(/(?<=<\/(?:\w+:)?VOEvent>)/);
  let line = 1;
  const notices = documents.flatMap((document) => {
    const place = `${input.name}:${line}`;
    line += document.split('\n').length - 1;
    try {
      const values = valuesOf(document);
      return values.size === 0 ? [] : noticeOf(values, place);
    } catch (error) {
      throw locate(error, place);
    }
  });
  yield noticeRows(notices);
}
