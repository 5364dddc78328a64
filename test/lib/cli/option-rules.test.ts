import { beforeEach, describe, expect, it, vi } from 'vitest';
import { checkOptionRules } from '../../../src/lib/cli/option-rules.js';
import { flag, oneOf, option, text } from '../../../src/lib/cli/options.js';
import { warn } from '../../../src/lib/log.js';

vi.mock('../../../src/lib/log.js', () => ({ warn: vi.fn() }));
beforeEach(() => void warn.mockClear());
const warnings = () => [...new Set(warn.mock.calls.map(([message]) => message))];

const SPECS = [
  option('--emit <what>', '', oneOf('strain', 'psd', 'snr'), { default: 'strain' }),
  option('--psd <file>', '', text, { requires: '--emit=snr or --report' }),
  flag('--report', '', { conflicts: 'files', advice: 'drop one' }),
  option('--bins <n>', '', text, { default: '10', conflicts: '--report', usedWith: 'input=samples' }),
  flag('--modes', '', { requires: 'input=sky map or input=grid' }),
  flag('--pad', '', { unusedWith: '--emit=psd' }),
];

function check(typed, { saved = {}, hasFiles = false, rules = [] } = {}) {
  const values = { '--emit': 'strain', '--bins': '10', ...saved, ...typed };
  const texts = new Map(Object.entries(values).map(([name, value]) => [name, [String(value)]]));
  return checkOptionRules(SPECS, rules, { texts, typed: new Set(Object.keys(typed)), hasFiles });
}

describe('option rules', () => {
  it('require one of the alternatives', () => {
    expect(() => check({ '--psd': 'a' })).toThrow('--psd requires --emit snr or --report');
    check({ '--psd': 'a', '--emit': 'SNR' });
    check({ '--psd': 'a', '--report': true });
    expect(warnings()).toEqual([]);
  });

  it('refuse a conflict, with the advice', () => {
    expect(() => check({ '--report': true }, { hasFiles: true })).toThrow(
      '--report cannot be used with input files; drop one',
    );
    expect(() => check({ '--report': true, '--bins': 3 })).toThrow('--bins cannot be used with --report');
  });

  it('are set aside by `unless`, and report each option that `when` lists', () => {
    const rules = [{ when: '--pad or --modes', unusedWith: '--report', unless: '--emit=snr' }];
    const given = { '--pad': true, '--modes': true, '--report': true };
    check({ ...given, '--emit': 'snr' }, { rules });
    expect(warnings()).toEqual([]);
    check(given, { rules });
    expect(warnings()).toEqual(['--pad has no effect with --report', '--modes has no effect with --report']);
  });

  it('warn of an option with no effect', () => {
    check({ '--pad': true, '--emit': 'psd' });
    expect(warnings()).toEqual(['--pad has no effect with --emit psd']);
  });

  it('wait for facts about the input', () => {
    const setContext = check({ '--modes': true, '--bins': 3 });
    expect(warnings()).toEqual([]);
    setContext('input', 'grid');
    expect(warnings()).toEqual(['--bins has no effect with grid input']);
    expect(() => setContext('input', 'samples')).toThrow('--modes cannot be used with samples input');
  });

  it('pass over a default in an option file, and only warn of a typed one', () => {
    check({ '--report': true }, { saved: { '--bins': 10 } });
    expect(warnings()).toEqual([]);
    check({ '--report': true, '--bins': 10 });
    expect(warnings()).toEqual(['--bins has no effect with --report']);
  });

  it('hold for a whole verb, or for one value', () => {
    expect(() => check({}, { rules: [{ requires: '--pad or files' }] })).toThrow(
      '--pad or input files is required',
    );
    const rules = [{ when: '--emit=snr', requires: '--psd' }];
    expect(() => check({ '--emit': 'snr' }, { rules })).toThrow('--emit snr requires --psd');
    check({}, { rules });
  });
});
