/** Checks what options declare that they require and conflict with, and reports those that have no effect. */
import { UsageError } from '../errors.js';
import { warn } from '../log.js';
import { type Condition, type OptionRules, type OptionSpec, longFlag } from './options.js';

/** Rules for a whole verb: they hold `when` that condition does, or always if there is none. */
export interface VerbRule extends OptionRules {
  when?: Condition;
  /** The rule is skipped if this condition holds. */
  unless?: Condition;
}

/** Rules for conditions that exclude each other. */
export function atMostOne(...conditions: Condition[]): VerbRule[] {
  return conditions.map((when, index) => ({ when, conflicts: conditions.slice(index + 1) }));
}

export interface CommandLine {
  /** The texts of each option by long flag, defaults included. */
  texts: ReadonlyMap<string, readonly string[]>;
  /** The flags that were typed, rather than read from an option file or left at their default. */
  typed: ReadonlySet<string>;
  hasFiles: boolean;
}

/** Sets a fact that is known only at run time, and checks the rules that were waiting for it. */
export type SetContext = (key: string, ...values: string[]) => void;

const alternativesOf = (condition: Condition): string[][] =>
  condition.split(' or ').map((alternative) => alternative.split('='));

function describe([key, value]: string[]): string {
  if (value === undefined) return key === 'files' ? 'input files' : key;
  return key.startsWith('-') ? `${key} ${value}` : `${value} ${key}`;
}

function listOf(alternatives: string[][]): string {
  const names = alternatives.map(describe);
  return names.length < 2 ? names[0] : `${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
}

export function rulesOf(specs: readonly OptionSpec[], verbRules: readonly VerbRule[] = []): VerbRule[] {
  // A rule for each alternative of `when`, so that every option without effect is reported.
  const split = verbRules.flatMap(
    (rule) => rule.when?.split(' or ').map((when) => ({ ...rule, when })) ?? rule,
  );
  return [...specs.map((spec) => ({ ...spec, when: longFlag(spec) })), ...split];
}

export function conditionsOf(rule: OptionRules): [relation: Relation, condition: Condition][] {
  return RELATIONS.flatMap((relation) =>
    [rule[relation] ?? []].flat().map((condition): [Relation, Condition] => [relation, condition]),
  );
}

const RELATIONS = ['conflicts', 'requires', 'usedWith', 'unusedWith'] as const;
type Relation = (typeof RELATIONS)[number];

/** Checks every rule that the command line alone decides. The others wait for the returned function. */
export function checkOptionRules(
  specs: readonly OptionSpec[],
  verbRules: readonly VerbRule[] | undefined,
  { texts, typed, hasFiles }: CommandLine,
): SetContext {
  const context = new Map<string, string[]>();
  // Only the rules of options that have a value can apply, and preparing the others would slow every start.
  const flags = [...texts.keys()];
  const rules = rulesOf(
    specs.filter((spec) => texts.has(longFlag(spec)) && RELATIONS.some((relation) => spec[relation])),
    verbRules?.filter(
      ({ when }) => !when || /(^| or )\w/.test(when) || flags.some((flag) => when.includes(flag)),
    ),
  );

  /** A saved option file lists every default, so an option at its default does not count as given. */
  function isGiven(flag: string): boolean {
    return (
      texts.has(flag) && texts.get(flag)!.join() !== specs.find((spec) => longFlag(spec) === flag)?.default
    );
  }

  /** Undefined while the fact is not known yet. */
  function holds([key, value]: string[]): boolean | undefined {
    if (key === 'files') return hasFiles;
    if (!key.startsWith('-')) return context.get(key)?.includes(value);
    if (value === undefined) return isGiven(key);
    // A list holds each of its items.
    const items = texts.get(key)?.flatMap((text) => [text, ...text.split(',')]) ?? [];
    return items.some((item) => item.trim().toLowerCase() === value.toLowerCase());
  }

  function check(rule: VerbRule, relation: Relation, condition: Condition): void {
    if (rule.unless !== undefined && alternativesOf(rule.unless).some((part) => holds(part) !== false))
      return;
    const triggers = rule.when === undefined ? [] : alternativesOf(rule.when);
    const given = triggers.find(holds);
    // Typing an option's default value changes nothing, so at worst it is reported as having no effect.
    const trigger = given ?? triggers.find(([flag, value]) => value === undefined && typed.has(flag));
    if (triggers.length > 0 && !trigger) return;
    const alternatives = alternativesOf(condition);
    const met = alternatives.find(holds);
    const isNeeded = relation === 'requires' || relation === 'usedWith';
    if (isNeeded ? alternatives.some((part) => holds(part) !== false) : !met) return;

    const subject = trigger && describe(trigger);
    const advice = rule.advice === undefined ? '' : `; ${rule.advice}`;
    const [key] = met ?? alternatives[0];
    const actual = isNeeded && alternatives.every(([other]) => other === key) ? context.get(key) : undefined;
    const obstacle = met ? describe(met) : actual?.length ? describe([key, actual[0]]) : undefined;
    if (relation === 'usedWith' || relation === 'unusedWith' || trigger !== given) {
      const reason = obstacle ? `with ${obstacle}` : `without ${listOf(alternatives)}`;
      return warn(`${subject} ${trigger?.[0] === 'files' ? 'have' : 'has'} no effect ${reason}${advice}`);
    }
    if (subject === undefined) throw new UsageError(`${listOf(alternatives)} is required${advice}`);
    if (obstacle) throw new UsageError(`${subject} cannot be used with ${obstacle}${advice}`);
    throw new UsageError(`${subject} requires ${listOf(alternatives)}${advice}`);
  }

  const checks = rules.flatMap((rule) => conditionsOf(rule).map((pair) => [rule, ...pair] as const));

  function checkAll(): void {
    // Errors come first, so that a refused call prints one line.
    for (const wanted of RELATIONS)
      for (const [rule, relation, condition] of checks)
        if (relation === wanted) check(rule, relation, condition);
  }

  checkAll();
  return (key, ...values) => {
    // A verb may state the same fact for each of thousands of inputs.
    if (context.get(key)?.join() === values.join()) return;
    context.set(key, values);
    checkAll();
  };
}
