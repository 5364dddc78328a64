// Opens a page of gw-plot in headless Chromium, and checks its requests, pictures, text, sorting and width.
// Usage: node scripts/check-page.js [FOLDER [PAGE]]   FOLDER gets screenshots. PAGE is checked in place of the built-in one.
// The browser is $CHROMIUM, or else chromium on the PATH.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [shots, givenPage] = process.argv.slice(2);
const work = mkdtempSync(join(tmpdir(), 'gwkit-page-'));
const MARKUP = `</td></title><img src="x.png" onerror='document.body.remove()'> &amp; <b>${'long'.repeat(30)}`;

function makePage() {
  const notes = [
    { name: 'b10', value: 9, note: MARKUP },
    { name: 'b9', value: null, note: 'none' },
    { name: 'a', value: 10.00002, note: '' },
    { name: 'c', value: 10.00001, note: '' },
    { name: 'd', value: -2e-9, note: '' },
  ];
  writeFileSync(join(work, 'notes.ndjson'), notes.map((row) => `${JSON.stringify(row)}\n`).join(''));
  const data = ['limit-injections.csv', 'psd.txt', 'pe-samples.txt'].map((name) =>
    join(root, 'examples/data', name),
  );
  const words = [`${MARKUP}=notes.ndjson`, ...data, '--title', MARKUP, '-o', 'page.html'];
  execFileSync(join(root, 'bin/gw-plot'), words, { cwd: work });
  return join(work, 'page.html');
}

/** Speaks the DevTools protocol over a pair of pipes, so no port is opened. */
function startBrowser() {
  const flags = `--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --remote-debugging-pipe`.split(/\s+/);
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const child = spawn(
    process.env.CHROMIUM ?? 'chromium',
    [...flags, `--user-data-dir=${work}/profile`, 'about:blank'],
    {
      stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
    },
  );
  child.on('error', ({ message }) => {
    console.error(`${message}; install Chromium, or set CHROMIUM to its path`);
    process.exit(1);
  });
  const events = [];
  let [unread, lastId] = ['', 0];
  child.stdio[4].setEncoding('utf8').on('data', (text) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop();
    for (const message of messages.map((json) => JSON.parse(json))) {
      if (message.method) events.push(message);
      child.emit(message.method ?? `reply ${message.id}`, message);
    }
  });
  async function send(method, params, sessionId) {
    child.stdio[3].write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
    const [{ result, error }] = await once(child, `reply ${lastId}`);
    assert.equal(error, undefined);
    return result;
  }
  return { child, events, send };
}

async function checkTextAndSorting(call, evaluate) {
  for (const selector of ['title', 'h1', 'h2', 'td:nth-child(3)'])
    assert.equal(await evaluate(`document.querySelector('${selector}').textContent`), MARKUP);
  async function namesAfterClickOn(column) {
    const { x, y } = await evaluate(`{ const button = document.querySelectorAll('th button')[${column}];
      button.scrollIntoView({ block: 'center' }); button.getBoundingClientRect().toJSON() }`);
    for (const type of ['mousePressed', 'mouseReleased'])
      await call('Input.dispatchMouseEvent', { type, x: x + 8, y: y + 8, button: 'left', clickCount: 1 });
    return evaluate(
      `[...document.querySelector('tbody').rows].map((row) => row.cells[0].textContent).join(' ')`,
    );
  }
  assert.equal(await namesAfterClickOn(1), 'd b10 c a b9');
  assert.equal(await namesAfterClickOn(1), 'a c b10 d b9');
  assert.equal(await namesAfterClickOn(0), 'a b9 b10 c d');
}

async function checkAtWidth({ child, events, send }, url, width) {
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true });
  const call = (method, params) => send(method, params, sessionId);
  const evaluate = async (expression) =>
    (await call('Runtime.evaluate', { expression, returnByValue: true })).result.value;
  for (const domain of ['Page', 'Network', 'Log', 'Runtime']) await call(`${domain}.enable`);
  await call('Emulation.setDeviceMetricsOverride', {
    width,
    height: 800,
    deviceScaleFactor: 1,
    mobile: width < 500,
  });
  events.length = 0;
  await Promise.all([once(child, 'Page.loadEventFired'), call('Page.navigate', { url })]);
  assert.ok(
    (await evaluate('document.documentElement.scrollWidth')) <= width,
    'the page is wider than the screen',
  );
  assert.ok(
    await evaluate(
      'document.images.length > 0 && [...document.images].every((image) => image.naturalWidth > 0)',
    ),
  );
  if (!givenPage) await checkTextAndSorting(call, evaluate);
  const named = (...methods) =>
    events.filter(({ method }) => methods.includes(method)).map(({ params }) => params);
  const requests = named('Network.requestWillBeSent').map(({ request }) => request.url);
  assert.deepEqual(
    requests.filter((asked) => !asked.startsWith('data:')),
    [url],
  );
  assert.deepEqual(named('Log.entryAdded', 'Runtime.exceptionThrown'), []);
  if (shots) {
    const { data } = await call('Page.captureScreenshot', { captureBeyondViewport: true });
    mkdirSync(shots, { recursive: true });
    writeFileSync(join(shots, `${width}.png`), data, 'base64');
  }
  console.log(`${width} pixels wide: passed`);
}

const url = pathToFileURL(givenPage ?? makePage()).href;
const browser = startBrowser();
try {
  for (const width of [1280, 360]) await checkAtWidth(browser, url, width);
} finally {
  browser.child.kill();
  await once(browser.child, 'exit');
  rmSync(work, { recursive: true, force: true, maxRetries: 5 });
}
