#!/usr/bin/env node
/**
 * Compares gw-filter's screened search with --full-snr, on equal spans of plain noise, of noise with glitches, and of
 * noise with weak signals of the bank's own templates. Every peak counts, not only each template's loudest in a second.
 * It writes a record for each span and threshold, and exits 1 if under 99.99% of all triggers are the same in every digit.
 *
 *   scripts/check-screening.js --psd FILE [--span SECONDS] [--seed N] SVD-BANK
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const START = 1000000000;
const THRESHOLDS = [4, 5.5];
const SPANS = ['noise', 'glitches', 'injections'];
const SIGNAL_STEP_S = 4;

const { values: options, positionals } = parseArgs({
  options: {
    psd: { type: 'string' },
    span: { type: 'string', default: '256' },
    seed: { type: 'string', default: '0' },
  },
  allowPositionals: true,
});
const span = Number(options.span);
const cwd = mkdtempSync(join(tmpdir(), 'gwkit-screening-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));
const PATH = `${fileURLToPath(new URL('../bin', import.meta.url))}:${process.env.PATH}`;
const env = {
  ...process.env,
  PATH,
  BANK: resolve(positionals[0]),
  PSD: resolve(options.psd),
  SEED: options.seed,
};

/** One loud glitch can give more text than a string holds, so the lines are cut from the bytes. */
function linesOf(line) {
  const bytes = execFileSync('bash', ['-eo', 'pipefail', '-c', line], { cwd, env, maxBuffer: 2 ** 32 });
  const lines = [];
  for (let at = 0, end; (end = bytes.indexOf(10, at)) >= 0; at = end + 1)
    lines.push(bytes.toString('latin1', at, end));
  return lines;
}

/** From all over the sky, at distances that put most of their SNRs between 3 and 12. */
function signals() {
  const [templates, [{ horizon }]] = ['templates', 'horizon'].map((what) =>
    linesOf(`gw-svd-bank info "$BANK" --emit ${what}`).map((line) => JSON.parse(line)),
  );
  return Array.from({ length: span / SIGNAL_STEP_S - 2 }, (_, index) => {
    const [pick, when, ra, dec] = [2, 3, 5, 7].map((prime) => ((index + 1) * Math.sqrt(prime)) % 1);
    const { mass1, mass2, spin1z, spin2z, mchirp, horizon_factor } =
      templates[Math.floor(pick * templates.length)];
    return {
      ...{ mass1, mass2, spin1z, spin2z, ra: 2 * Math.PI * ra, dec: Math.asin(2 * dec - 1), inclination: 0 },
      ...(mchirp < 1.73 ? { waveform: 'TaylorF2', f_lower: 30 } : { waveform: 'IMRPhenomD', f_lower: 18 }),
      distance: (horizon * horizon_factor * 8) / 12,
      geocent_end_time: START + 2 * span + SIGNAL_STEP_S * (index + 1),
      geocent_end_time_ns: Math.floor(1e9 * when),
    };
  });
}

writeFileSync(
  join(cwd, 'signals'),
  signals()
    .map((signal) => `${JSON.stringify(signal)}\n`)
    .join(''),
);
const noise = (index) =>
  `gw-simulate noise -q --psd "$PSD" --ifo H1 --seed $SEED --start ${START + index * span} --duration ${span} --sample-rate 2048`;
linesOf(`{ ${noise(0)}
  ${noise(1)} | gw-simulate glitches -q --psd "$PSD" --seed $SEED --rate 0.1 --min-snr 5 --snr-index 1.7
  ${noise(2)} | gw-simulate inject -q --injections signals; } | gw-whiten -q --psd "$PSD" > white`);

/** The rows without their running number. */
const triggersOf = (flags) =>
  linesOf(`gw-filter -q white --bank "$BANK" --peak-window 0 ${flags}`).map((line) =>
    line.replace(/,"event_id":\d+/, ''),
  );
const fieldOf = (line, name) => parseFloat(line.slice(line.indexOf(`"${name}":`) + name.length + 3));

const allFull = triggersOf(`--snr-threshold ${THRESHOLDS[0]} --full-snr`);
let [total, wrong] = [0, 0];
for (const threshold of THRESHOLDS) {
  const sides = [
    allFull.filter((line) => fieldOf(line, 'snr') >= threshold),
    triggersOf(`--snr-threshold ${threshold}`),
  ];
  SPANS.forEach((data, index) => {
    const [full, screened] = sides.map(
      (lines) =>
        new Set(lines.filter((line) => Math.floor((fieldOf(line, 'end_time') - START) / span) === index)),
    );
    const missed = [...full].filter((line) => !screened.has(line)).length;
    const extra = screened.size - (full.size - missed);
    console.log(JSON.stringify({ data, threshold, triggers: full.size, missed, extra }));
    [total, wrong] = [total + full.size, wrong + missed + extra];
  });
}
process.exitCode = total > 0 && wrong <= 1e-4 * total ? 0 : 1;
