/** A Dirichlet-process Gaussian mixture drawn from samples. */
import { resample } from '../inference/weights.js';
import type { Random } from '../numeric/random.js';
import { lnGamma } from '../numeric/special.js';
import { cholesky, choleskyFactor, whitenVector } from './covariance.js';
import { type ClusterModel, type DirichletSettings, partition } from './dirichlet-process.js';
import { type Mixture, normaliseWeights } from './mixture.js';
import type { ComponentPrior } from './priors.js';
import type { PointSet } from './space.js';
import { inverseWishart, normalVector, shuffledIndices } from './variates.js';

export interface SampleSet {
  readonly mapped: PointSet;
  readonly weights?: Float64Array;
  readonly prior: ComponentPrior;
}

export interface SampleSettings extends DirichletSettings {
  /** Each draw uses at most this many samples, chosen anew. */
  readonly maxSamples: number;
}

/** A normal-inverse-Wishart posterior, with what its Student-t predictive density needs. */
interface Cluster {
  count: number;
  mean: Float64Array;
  scatter: Float64Array;
  factor: Float64Array;
  peak: number;
  narrowing: number;
  power: number;
}

/** The conjugate updates of Murphy (2007), "Conjugate Bayesian analysis of the Gaussian distribution". */
function gaussianModel({ mapped, prior }: SampleSet): ClusterModel<Cluster> {
  const size = prior.mean.length;
  const offset = new Float64Array(size);
  const gammaRatios: number[] = [];

  // The predictive density is Γ((ν+1)/2)/Γ((ν+1-D)/2) (r/π)^(D/2) |Ψ|^-1/2 (1 + r dᵀΨ⁻¹d)^-(ν+1)/2, r = k/(k+1).
  function refresh(cluster: Cluster): Cluster {
    const { count } = cluster;
    const narrowing = (prior.k + count) / (prior.k + count + 1);
    const power = (prior.df + count + 1) / 2;
    gammaRatios[count] ??=
      Math.exp(lnGamma(power) - lnGamma(power - size / 2)) * (narrowing / Math.PI) ** (size / 2);
    cluster.peak = gammaRatios[count] / cholesky(cluster.scatter, size, cluster.factor);
    cluster.narrowing = narrowing;
    cluster.power = power;
    return cluster;
  }

  function findOffset({ mean }: Cluster, point: number): void {
    for (let axis = 0; axis < size; axis++) offset[axis] = mapped[point * size + axis] - mean[axis];
  }

  return {
    empty: () =>
      refresh({
        count: 0,
        mean: prior.mean.slice(),
        scatter: prior.covariance.map((value) => value * (prior.df - size - 1)),
        factor: new Float64Array(size * size),
        peak: NaN,
        narrowing: NaN,
        power: NaN,
      }),
    predict(cluster, point) {
      findOffset(cluster, point);
      const square = whitenVector(cluster.factor, size, offset);
      return cluster.peak * Math.exp(-cluster.power * Math.log(1 + cluster.narrowing * square));
    },
    add(cluster, point) {
      const { mean, scatter, narrowing } = cluster;
      findOffset(cluster, point);
      cluster.count++;
      for (let row = 0; row < size; row++) {
        mean[row] += offset[row] / (prior.k + cluster.count);
        for (let axis = 0; axis < size; axis++)
          scatter[row * size + axis] += narrowing * offset[row] * offset[axis];
      }
      refresh(cluster);
    },
  };
}

export function drawFromSamples(random: Random, samples: SampleSet, settings: SampleSettings): Mixture {
  const { mapped, weights, prior } = samples;
  const size = prior.mean.length;
  const chosen = weights && resample(weights, random.uniform());
  const count = chosen?.length ?? mapped.length / size;
  const shuffled = shuffledIndices(random, count, Math.min(count, settings.maxSamples));
  const order = chosen ? shuffled.map((index) => chosen[index]) : shuffled;
  const found = partition(random, gaussianModel(samples), order, settings);
  const components = found.clusters.map((cluster, index) => {
    const covariance = inverseWishart(random, prior.df + cluster.count, cluster.scatter, size);
    const spread = choleskyFactor(
      covariance.map((value) => value / (prior.k + cluster.count)),
      size,
    );
    return { weight: found.weights[index], mean: normalVector(random, cluster.mean, spread), covariance };
  });
  // The heaviest first, which lets `mappedDensity` pass over more of the others.
  components.sort((a, b) => b.weight - a.weight);
  return {
    components: normaliseWeights(components),
    pointCount: order.length,
    concentration: found.concentration,
    alphaFactor: 1,
  };
}
