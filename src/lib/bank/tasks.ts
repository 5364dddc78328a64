/** The pieces of work that threads share. Each gives the same bytes on any thread. */
import type { Matrix } from '../numeric/matrix.js';
import type { Binary } from '../waveforms/binary.js';
import { type Decomposition, decompose } from './decompose.js';
import { type TemplateMatch, type Matcher, type MatchSetup, createMatcher } from './match.js';
import {
  type BestMatch,
  type FittingFactorSetup,
  type PlacementSetup,
  type PointTester,
  type PlacementRound,
  createBestMatchFinder,
  createPointTester,
} from './placement/trials.js';
import type { SubBankPlan } from './plan.js';
import { type RenderedTemplate, type Renderer, createRenderer } from './render.js';
import type { SmoothPsd } from './whitening.js';

/** The matrices are in shared memory. */
interface BuildSetup {
  plan: SubBankPlan;
  psd: SmoothPsd;
  binaries: readonly Binary[];
  matrices: readonly Matrix[];
  autocorrelationLength: number;
  tolerance?: number;
}

/** A `begin` goes to every thread; the tasks after it are for one template, slice, batch or signal each. */
export interface Tasks {
  beginBuilding(setup: BuildSetup): void;
  render(template: number): RenderedTemplate;
  decompose(slice: number): Decomposition;
  beginMatching(setup: MatchSetup): void;
  match(template: number): TemplateMatch;
  beginPlacing(setup: PlacementSetup): void;
  beginRound(round: PlacementRound): void;
  uncovered(batch: number): Binary[];
  beginFitting(setup: FittingFactorSetup): void;
  fit(signal: number): BestMatch;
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
  let building: BuildSetup;
  let renderer: Renderer;
  let matcher: Matcher;
  let tester: PointTester;
  let fitter: (signal: number) => BestMatch;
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
      fitter = createBestMatchFinder(setup);
    },
    fit: (signal) => fitter(signal),
  };
}
