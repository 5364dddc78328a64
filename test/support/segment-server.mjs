// A loopback stand-in for DQSEGDB and GWOSC. As a script it prints its address and serves until stdin closes.
import { createServer } from 'node:http';
import process from 'node:process';
import { URL, fileURLToPath } from 'node:url';

/** Versions of each flag. Version 3 of H1:OVERFLOW was withdrawn. */
const DATABASE = {
  'H1:READY': {
    1: {
      known: [[0, 1000]],
      active: [
        [10, 120],
        [120, 150],
        [300, 700],
      ],
      description: 'Ready',
    },
  },
  'H1:OVERFLOW': {
    1: {
      known: [[0, 600]],
      active: [
        [100, 110],
        [450, 460],
      ],
      bad: true,
    },
    2: {
      known: [[400, 1000]],
      active: [
        [500, 510],
        [800, 810],
      ],
      bad: true,
    },
    3: { known: [[0, 1000]], active: [[900, 910]], bad: true, deactivated: true },
  },
};

/** Two runs, far apart. */
const TIMELINES = {
  H1_DATA: [
    [100, 200],
    [300, 400],
    [500, 600],
    [90000, 90100],
    [90200, 90300],
  ],
};

const overlapping = (segments, start, end) => segments.filter(([a, b]) => a < end && b > start);

function dqsegdb([ifo, name, version], query) {
  const versions = DATABASE[`${ifo}:${name}`];
  if (versions && version === undefined) return [200, { version: Object.keys(versions).map(Number) }];
  const flag = versions?.[version];
  if (!flag) return [404, {}];
  if (!/^\d+(\.0)?$/.test(query.get('s')) || !/^\d+(\.0)?$/.test(query.get('e'))) return [400, {}];
  const [start, end] = [Number(query.get('s')), Number(query.get('e'))];
  const parts = {
    // As on the real server, segments overhang the request.
    known: overlapping(flag.known, start, end),
    active: overlapping(flag.active, start, end),
    metadata: {
      flag_description: flag.description ?? null,
      active_indicates_ifo_badness: flag.bad ?? false,
      deactivated: flag.deactivated ?? false,
    },
  };
  const included = query
    .get('include')
    .split(',')
    .map((part) => [part, parts[part]]);
  return [
    200,
    { ifo, name, version: Number(version), query_information: {}, ...Object.fromEntries(included) },
  ];
}

function gwosc(name, url) {
  if (!TIMELINES[name]) return [404, {}];
  const [start, stop, page] = ['start', 'stop', 'page'].map((key) => Number(url.searchParams.get(key) ?? 1));
  const all = overlapping(TIMELINES[name], start, stop).map(([a, b]) => ({
    start: Math.max(a, start),
    stop: Math.min(b, stop),
  }));
  const pages = Math.max(1, Math.ceil(all.length / 2));
  url.searchParams.set('page', page + 1);
  const results = all.slice(2 * page - 2, 2 * page);
  return [
    200,
    {
      results,
      next: page < pages ? url.href : null,
      results_count: all.length,
      num_pages: pages,
      page_number: page,
    },
  ];
}

function answer(url) {
  const [top, ...steps] = url.pathname.split('/').slice(1).map(decodeURIComponent);
  return top === 'dq' ? dqsegdb(steps, url.searchParams) : top === 'api' ? gwosc(steps[2], url) : [404, {}];
}

/** `intercept(url, count)` may give `[status, body, headers]` in place of the usual answer, or 'hang'. */
export async function startServer(intercept = () => undefined) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ path: request.url, authorization: request.headers.authorization });
    const url = new URL(request.url, address);
    const reply = intercept(url, requests.length) ?? answer(url);
    if (reply === 'hang') return;
    const [status, body, headers] = reply;
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const address = `http://127.0.0.1:${server.address().port}`;
  return { address, requests, stop: () => server.close().closeAllConnections() };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { address, stop } = await startServer();
  process.stdout.write(`${address}\n`);
  process.stdin.on('end', stop).resume();
}
