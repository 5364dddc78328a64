/** The Chinese-restaurant pass that both kinds of fit make (Rinaldi and Del Pozzo, arXiv:2109.05960). */
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import { chooseIndex } from './variates.js';

export interface DirichletSettings {
  /** The first α; its prior is Gamma(alpha0 + 1, 1). */
  readonly alpha0: number;
  /** How many points, chosen at random, are placed again after the pass. */
  readonly reassignments: number;
}

/** How clusters explain points. Each keeps what it needs to know of its members. */
export interface ClusterModel<Cluster> {
  empty(): Cluster;
  /** The density of the point, given the members. */
  predict(cluster: Cluster, point: number): number;
  add(cluster: Cluster, point: number): void;
}

export interface Partition<Cluster> {
  clusters: Cluster[];
  /** Drawn from the Dirichlet posterior, and not normalised. */
  weights: number[];
  concentration: number;
}

/**
 * α has the density α^(K+α0) e^-α Γ(α)/Γ(α+n). Given η ~ Beta(α, n) it is a gamma variable (Escobar and West 1995),
 * and two such rounds all but forget the old value.
 */
function redrawConcentration(random: Random, alpha: number, shape: number, pointCount: number): number {
  for (let round = 0; round < 2; round++) {
    const minusLnEta = Math.log1p(gammaVariate(random, pointCount) / gammaVariate(random, alpha));
    alpha = gammaVariate(random, shape) / (1 + Math.min(minusLnEta, 700));
  }
  return alpha;
}

/** Places the points in this order. */
export function partition<Cluster>(
  random: Random,
  model: ClusterModel<Cluster>,
  order: Int32Array,
  { alpha0, reassignments }: DirichletSettings,
): Partition<Cluster> {
  const prior = model.empty();
  const clusters: Cluster[] = [];
  const members: number[][] = [];
  const chances = new Float64Array(order.length + 1);
  let alpha = alpha0;

  function place(point: number, placedCount: number): void {
    const count = clusters.length;
    for (let index = 0; index < count; index++)
      chances[index] = members[index].length * model.predict(clusters[index], point);
    chances[count] = alpha * model.predict(prior, point) + Number.MIN_VALUE;
    const chosen = chooseIndex(random, chances, count + 1);
    model.add((clusters[chosen] ??= model.empty()), point);
    (members[chosen] ??= []).push(point);
    alpha = redrawConcentration(random, alpha, clusters.length + alpha0 + 1, placedCount);
  }

  order.forEach((point, index) => place(point, index + 1));
  for (let turn = 0; turn < reassignments; turn++) {
    const index = chooseIndex(
      random,
      members.map(({ length }) => length),
    );
    const [point] = members[index].splice(random.integer(members[index].length), 1);
    // Built anew from those who stay, since taking a point out of the sums would lose their digits.
    clusters[index] = model.empty();
    for (const member of members[index]) model.add(clusters[index], member);
    if (members[index].length === 0) for (const list of [clusters, members]) list.splice(index, 1);
    place(point, order.length);
  }
  const weights = members.map(({ length }) => gammaVariate(random, length + alpha / clusters.length));
  return { clusters, weights, concentration: alpha };
}
