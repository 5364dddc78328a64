/** Make's plan as jobs, each with its files and the jobs that it waits for. */
import { statSync } from 'node:fs';
import { Failure } from '../errors.js';
import { isFolder } from '../io/folder.js';
import { warn } from '../log.js';
import { type MakeDatabase, type MakeRule, findFunctionCall, nameSplitter } from './database.js';
import { type Expansion, type MakePlan, isRecursive, prefixOf } from './make.js';
import { type WaitBarrier, waitBarriers } from './waits.js';

export interface RecipeStep {
  line: string;
  mayFail: boolean;
}

export interface WorkflowJob {
  target: string;
  /** The files that it makes; none for a phony target. */
  outputs: string[];
  inputs: string[];
  /** Order-only folders, which need only be there. */
  folders: string[];
  parents: WorkflowJob[];
  /** The shell and its flags. */
  shell: string[];
  steps: RecipeStep[];
  environment: [name: string, value: string][];
  variables: Map<string, string>;
}

export interface Workflow {
  jobs: WorkflowJob[];
  waits: WaitBarrier<WorkflowJob>[];
  deletesOnError: boolean;
}

/** These look at files, or write them, when the recipe is expanded, which for a DAG is before any job runs. */
const FILE_FUNCTIONS = ['shell', 'wildcard', 'file', 'realpath'];

export function translationError(target: string, problem: string): Failure {
  return new Failure(`cannot translate ${target}: ${problem}`);
}

function checkTranslatable(rule: MakeRule, database: MakeDatabase): void {
  const refuse = (problem: string): never => {
    throw translationError(rule.target, problem);
  };
  if (rule.isDoubleColon) refuse('it has double-colon rules; give it one recipe');
  if (/\(.*\)$/.test(rule.target)) refuse('it is an archive member; use an ordinary file as the target');
  if (isRecursive(rule, database))
    refuse('its recipe runs $(MAKE) or has a + line; include the other makefile instead');
  if (database.files.get('.IGNORE')?.isTarget) refuse('.IGNORE is set; put - before the lines that may fail');
}

/** Make expands a recipe, and the variables that it exports, only once the jobs that it waits for are done. */
function checkExpansion(
  { target, environment }: WorkflowJob,
  waitsForOthers: boolean,
  database: MakeDatabase,
): void {
  const early = findFunctionCall(
    database.files.get(target)!.recipe,
    waitsForOthers ? FILE_FUNCTIONS : ['file'],
    database,
  );
  if (early) {
    throw translationError(
      target,
      `its recipe calls $(${early}), which would run before the jobs do; use the shell's $$(...), or a := variable`,
    );
  }
  if (!waitsForOthers) return;
  for (const [name] of environment) {
    const called = findFunctionCall(
      [`$(${name})`, ...(database.targetVariables.get(name) ?? [])],
      FILE_FUNCTIONS,
      database,
    );
    if (called)
      warn(
        `the exported ${name} calls $(${called}), which was evaluated now, before any job; if that is intended, set it with :=`,
      );
  }
}

function stepsOf({ lines }: Expansion, rule: MakeRule, oneShell: boolean): RecipeStep[] {
  // make -n does not show a line's -, so it is taken from the rule, line for line.
  const written = rule.recipe.filter((line) => !/^[\s@]*(\$\((info|warning) .*\)\s*)?$/.test(line));
  const mayFail = written.slice(0, oneShell ? 1 : undefined).map((line) => prefixOf(line).includes('-'));
  if (mayFail.includes(true) && mayFail.length !== lines.length) {
    throw translationError(
      rule.target,
      'its recipe has a line that starts with -, and a variable that expands to zero or several lines; use || true instead of -',
    );
  }
  return lines
    .map((line, index) => ({ line, mayFail: mayFail[index] ?? false }))
    .filter(({ line }) => line.trim() !== '');
}

export function planWorkflow({ database, expansions, exported }: MakePlan): Workflow {
  const { files } = database;
  const split = nameSplitter(database);
  const makers = new Map<string, WorkflowJob>();
  const folderTargets = new Set<string>();
  const jobs: WorkflowJob[] = [];

  function collect(rule: MakeRule, job: WorkflowJob, seen: Set<string>): void {
    const orderOnly = split(rule.orderOnly);
    for (const name of [...split(rule.prerequisites), ...orderOnly]) {
      if (seen.has(name)) continue;
      seen.add(name);
      const maker = makers.get(name);
      const needed = files.get(name);
      if (maker) job.parents.push(maker);
      if (folderTargets.has(name) || (!maker && orderOnly.includes(name) && isFolder(name)))
        job.folders.push(name);
      else if (!needed?.isPhony && (maker || statSync(name, { throwIfNoEntry: false })))
        job.inputs.push(name);
      // A target with no recipe stands for its own prerequisites.
      if (!maker && needed && (needed.isPhony || needed.recipe.length === 0)) collect(needed, job, seen);
    }
  }

  // Make expands a target after all that it needs, so a job's parents are known by then.
  for (const expansion of expansions) {
    const { target, variables } = expansion;
    const rule = files.get(target);
    if (!rule) throw translationError(target, 'make does not list a rule by that name; rename it');
    checkTranslatable(rule, database);
    const steps = stepsOf(expansion, rule, files.has('.ONESHELL'));
    if (makers.has(target) || steps.length === 0) continue;
    if (steps.length === 1 && /^mkdir (-p )?(['"]?)(.*)\2$/.exec(steps[0].line.trim())?.[3] === target) {
      folderTargets.add(target);
      continue;
    }
    const targets = [...new Set([target, ...split(rule.alsoMakes)])];
    const job: WorkflowJob = {
      target,
      outputs: targets.filter((name) => !files.get(name)?.isPhony),
      inputs: [],
      folders: [],
      parents: [],
      shell: `${variables.get('SHELL')} ${variables.get('.SHELLFLAGS')}`.trim().split(/\s+/),
      steps,
      environment: exported.flatMap((name) =>
        variables.get(name) ? [[name, variables.get(name)!] as [string, string]] : [],
      ),
      variables,
    };
    const seen = new Set(targets);
    for (const name of targets) if (files.has(name)) collect(files.get(name)!, job, seen);
    job.parents = [...new Set(job.parents)];
    for (const name of targets) makers.set(name, job);
    jobs.push(job);
  }
  const waits = waitBarriers(database, split, makers);
  const held = new Set(waits.flatMap(({ after }) => after));
  for (const job of jobs) checkExpansion(job, job.parents.length > 0 || held.has(job), database);
  const serial = files.get('.NOTPARALLEL');
  if (serial?.isTarget && (serial.prerequisites === '' || waits.length === 0))
    warn(
      '.NOTPARALLEL is not passed on to DAGMan; to run one job at a time, submit with condor_submit_dag -maxjobs 1',
    );
  return { jobs, waits, deletesOnError: files.get('.DELETE_ON_ERROR')?.isTarget ?? false };
}
