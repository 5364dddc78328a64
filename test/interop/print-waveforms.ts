// No command prints a bare waveform, so this does, for test_svd_bank.py: [m1, m2, s1z, s2z] rows in, doubles out.
import { readFileSync } from 'node:fs';
import { MODELS, waveformSpectrum } from '../../src/lib/waveforms/models.js';

const band = { deltaFHz: 0.25, bins: 4096, lowHz: 15, highHz: 1024 };
for (const [mass1, mass2, spin1z, spin2z] of JSON.parse(readFileSync(0, 'utf8'))) {
  const waveform = MODELS[process.argv[2]].waveform({ mass1, mass2, spin1z, spin2z });
  process.stdout.write(Buffer.from(waveformSpectrum(waveform, band).buffer));
}
