/** The pieces of work that threads share. Each gives the same bytes on any thread. */
import type { Matrix } from '../numeric/matrix.js';
import type { Binary } from '../waveforms/binary.js';
import { type Decomposition, decompose } from './decompose.js';
import { type Agreement, type Matcher, type Matching, createMatcher } from './match.js';
import {
  type Fit,
  type Fitting,
  type Placing,
  type PointTester,
  type Round,
  createFitter,
  createPointTester,
} from './placement/trials.js';
import type { Plan } from './plan.js';
import { type Rendered, type Renderer, createRenderer } from './render.js';
import type { SmoothPsd } from './whitening.js';

/** The matrices are in shared memory. */
interface Building {
  plan: Plan;
  psd: SmoothPsd;
  binaries: readonly Binary[];
  matrices: readonly Matrix[];
  autocorrelationLength: number;
  tolerance?: number;
}

/** A `begin` goes to every thread; the tasks after it are for one template, slice, batch or signal each. */
export interface Tasks {
  beginBuilding(setup: Building): void;
  render(template: number): Rendered;
  decompose(slice: number): Decomposition;
  beginMatching(setup: Matching): void;
  match(template: number): Agreement;
  beginPlacing(setup: Placing): void;
  beginRound(round: Round): void;
  uncovered(batch: number): Binary[];
  beginFitting(setup: Fitting): void;
  fit(signal: number): Fit;
}

export type TaskName = keyof Tasks;
type BeginName = Extract<TaskName, `begin${string}`>;
type Argument<Name extends TaskName> = Parameters<Tasks[Name]>[0];

export interface TaskRunner {
  /** `samples` measures the work to come, which may be too little to start threads for. */
  begin<Name extends BeginName>(name: Name, setup: Argument<Name>, samples: number): Promise<void>;
  map<Name extends Exclude<TaskName, BeginName>>(
    name: Name,
    count: number,
  ): Promise<ReturnType<Tasks[Name]>[]>;
}

export function createTasks(): Tasks {
  let building: Building;
  let renderer: Renderer;
  let matcher: Matcher;
  let tester: PointTester;
  let fitter: (signal: number) => Fit;
  return {
    beginBuilding(setup) {
      building = setup;
      renderer = createRenderer(setup.plan, setup.psd, setup.autocorrelationLength);
    },
    render: (template) => renderer(building.binaries[template], template, building.matrices),
    decompose: (slice) => decompose(building.matrices[slice], building.tolerance),
    beginMatching(setup) {
      matcher = createMatcher(setup);
    },
    match: (template) => matcher(template),
    beginPlacing(setup) {
      tester = createPointTester(setup);
    },
    beginRound: (round) => tester.beginRound(round),
    uncovered: (batch) => tester.uncovered(batch),
    beginFitting(setup) {
      fitter = createFitter(setup);
    },
    fit: (signal) => fitter(signal),
  };
}
