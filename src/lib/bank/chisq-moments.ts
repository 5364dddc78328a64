/** The sums from which the distribution of a template's autocorrelation chi-squared follows (gstlal's Gamma2 to 5). */
import { dot } from '../numeric/matrix.js';

export type LambdaEtaSums = [lambda: number, lambdaSq: number, lambdaEtaSq: number, lambdaSqEtaSq: number];

/**
 * The residuals have covariance K = T - conj(a) a^T, where T[j][l] = a[c + l - j] is Hermitian and Toeplitz.
 * The sums are 2 tr K, 2 tr K^2, |a|^2 and a^T K conj(a), and all follow from one quadratic form in T.
 */
export function lambdaEtaSums(real: Float64Array, imag: Float64Array): LambdaEtaSums {
  const { length } = real;
  const centre = (length - 1) / 2;
  const power = dot(real, real) + dot(imag, imag);
  let [form, traceOfSquare] = [0, 0];
  for (let lag = 0; lag <= centre; lag++) {
    let re = 0;
    let im = 0;
    for (let j = 0, l = lag; l < length; j++, l++) {
      re += real[j] * real[l] + imag[j] * imag[l];
      im += imag[j] * real[l] - real[j] * imag[l];
    }
    const sides = lag === 0 ? 1 : 2;
    form += sides * (real[centre + lag] * re - imag[centre + lag] * im);
    traceOfSquare += sides * (length - lag) * (real[centre + lag] ** 2 + imag[centre + lag] ** 2);
  }
  return [2 * (length - power), 2 * (traceOfSquare - 2 * form + power ** 2), power, form - power ** 2];
}
