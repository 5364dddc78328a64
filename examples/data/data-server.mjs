// Runs a command beside a stand-in for gwdatafind and GWOSC on this machine. {} in the command becomes its address.
// It serves the working folder's files that are named like H-H1_DEMO-START-DURATION.gwf or .hdf5, all as 4096 Hz.
// Its events are those of events.json or, with no such file, one named DEMO.
import { Buffer } from 'node:buffer';
import { spawn } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import process from 'node:process';
import { URL, pathToFileURL } from 'node:url';
import { join } from 'node:path';

const DEMO = { DEMO: { gps: 1400000016, detectors: ['H1'], run: 'O4' } };

function filesIn(folder, suffix) {
  return readdirSync(folder).sort().flatMap((name) => {
    const [, site, type, start, duration, ending] = /^(\w)-(\w+)-(\d+)-(\d+)\.(\w+)$/.exec(name) ?? [];
    return ending === suffix ? [{ name, site, type, start: +start, end: +start + +duration }] : [];
  });
}

function datafind(folder, [site, type, span, scheme], query) {
  const files = filesIn(folder, 'gwf').filter((file) => file.site === site);
  if (type === undefined) return [...new Set(files.map((file) => file.type))];
  const [start, end] = span.split(',').map(Number);
  return files
    .filter((file) => scheme === 'file' && file.type === type && file.start < end && file.end > start)
    .map(({ name }) => `file://localhost${join(folder, name)}`)
    .filter((url) => new RegExp(query.get('match') ?? '').test(url));
}

/** One result to a page. */
function page(results, url) {
  const number = Number(url.searchParams.get('page') ?? 1);
  url.searchParams.set('page', number + 1);
  const next = number < results.length ? url.href : null;
  return { results: results.slice(number - 1, number), next, results_count: results.length, num_pages: results.length || 1 };
}

function gwosc(folder, steps, url) {
  const query = Object.fromEntries(url.searchParams);
  const files = filesIn(folder, 'hdf5').filter(({ type }) => type.startsWith(query.detector) && query['sample-rate'] === '4');
  const address = ({ name }) => `${url.origin}/files/${name}`;
  if (steps[0] !== 'event-versions') {
    const found = files.filter(({ start, end }) => start <= query.stop && end > query.start);
    return steps.at(-1) === 'strain-files' ? page(found.map((file) => ({ hdf5_url: address(file) })), url) : undefined;
  }
  const list = join(folder, 'events.json');
  const event = (existsSync(list) ? JSON.parse(readFileSync(list, 'utf8')) : DEMO)[steps[1].replace(/-v\d+$|@.*/, '')];
  if (!event || steps.length === 2) return event;
  const own = files.filter(({ start, end }) => !event.hasNoFiles && query['file-format'] === 'hdf' && start <= event.gps && end > event.gps);
  return page(own.map((file) => ({ download_url: address(file), gps_start: file.start, duration: file.end - file.start })), url);
}

/** The body of the answer; undefined if there is nothing at that address. */
export function answer(folder, request) {
  const url = new URL(request.url, `http://${request.headers.host}`);
  const [first, second, ...steps] = url.pathname.replace(/\.json$/, '').split('/').slice(1);
  if (first === 'files') return readdirSync(folder).includes(second) ? readFileSync(join(folder, second)) : undefined;
  const value = second === 'v2' ? gwosc(folder, steps, url) : second === 'v1' ? datafind(folder, steps.slice(1), url.searchParams) : undefined;
  return value && Buffer.from(JSON.stringify(value));
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const server = createServer((request, response) => {
    const body = answer(process.cwd(), request);
    response.statusCode = body ? 200 : 404;
    response.end(body);
  });
  server.listen(0, '127.0.0.1', () => {
    const address = `http://127.0.0.1:${server.address().port}`;
    const [command, ...words] = process.argv.slice(2).map((word) => (word === '{}' ? address : word));
    // The stand-in needs no token, so the command is given no way to find one.
    const env = { PATH: process.env.PATH, XDG_RUNTIME_DIR: process.cwd() };
    spawn(command, words, { env, stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1));
  });
}
