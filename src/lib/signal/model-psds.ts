/** Published fits to the design noise of detectors, for when there is no PSD file. */
import type { Spectrum } from './series.js';

const DELTA_F_HZ = 1 / 16;
const TOP_HZ = 8192;

/** Each is zero below `lowHz`. */
const MODEL_PSDS: Record<string, { lowHz: number; at(hz: number): number }> = {
  // Zero-detuned, high power (Ajith 2011, PRD 84, 084037).
  aLIGO: {
    lowHz: 10,
    at(hz) {
      const x = hz / 245.4;
      return (
        1e-48 * (0.0152 * x ** -4 + 0.2935 * x ** 2.25 + 2.7951 * x ** 1.5 - 6.508 * x ** 0.75 + 17.7622)
      );
    },
  },
  // Sathyaprakash and Schutz 2009, Living Rev. Relativ. 12, 2.
  iLIGO: {
    lowHz: 40,
    at(hz) {
      const x = hz / 150;
      return 9e-46 * ((4.49 * x) ** -56 + 0.16 * x ** -4.52 + 0.52 + 0.32 * x ** 2);
    },
  },
  white: { lowHz: 0, at: () => 1e-46 },
};

/** The name is case-insensitive. */
export function modelPsd(name: string): Spectrum | undefined {
  const known = Object.keys(MODEL_PSDS).find((model) => model.toLowerCase() === name.toLowerCase());
  if (known === undefined) return undefined;
  const { lowHz, at } = MODEL_PSDS[known];
  const values = new Float64Array(TOP_HZ / DELTA_F_HZ + 1);
  for (let bin = lowHz / DELTA_F_HZ; bin < values.length; bin++) values[bin] = at(bin * DELTA_F_HZ);
  return { kind: 'spectrum', f0Hz: 0, deltaFHz: DELTA_F_HZ, values, fields: {} };
}
