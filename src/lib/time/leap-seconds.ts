import { Failure, quote } from '../errors.js';
import { DAY_S, MONTH_NAMES, civilDate, dayNumber } from './calendar.js';
import { timeSettings } from './settings.js';

/** From this Unix time, a UTC midnight, until the next step, TAI - UTC has this value. */
export interface LeapStep {
  unix: number;
  taiMinusUtc: number;
}

/** Year and month of each step, from 10 s up to 37 s. IERS Bulletin C 72: no other before 2027-06-28. */
const STEP_MONTHS = [
  197201, 197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307,
  198507, 198801, 199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207,
  201507, 201701,
];

const NTP_EPOCH_UNIX = -2208988800;

function builtInSteps(): LeapStep[] {
  return STEP_MONTHS.map((month, index) => ({
    unix: dayNumber(Math.floor(month / 100), month % 100, 1) * DAY_S,
    taiMinusUtc: 10 + index,
  }));
}

/** A line of NIST's leap-seconds.list, of the IERS's Leap_Second.dat, or of tzdata's leapseconds. */
function stepOnLine(words: readonly string[], before: number): LeapStep | undefined {
  const numbers = words.map(Number);
  if (words[0] === 'Leap' && (words[5] === '+' || words[5] === '-')) {
    const month = MONTH_NAMES.findIndex((name) => name.slice(0, 3) === words[2]) + 1;
    const unix = dayNumber(numbers[1], month || NaN, numbers[3] + 1) * DAY_S;
    return { unix, taiMinusUtc: before + (words[5] === '+' ? 1 : -1) };
  }
  if (words.length === 2) return { unix: numbers[0] + NTP_EPOCH_UNIX, taiMinusUtc: numbers[1] };
  if (words.length !== 5) return undefined;
  return { unix: dayNumber(numbers[3], numbers[2], numbers[1]) * DAY_S, taiMinusUtc: numbers[4] };
}

/** The built-in steps and those that the list adds. A list that contradicts history, or stops short, is refused. */
export function parseLeapSeconds(text: string, name: string): LeapStep[] {
  const steps = builtInSteps();
  let last: LeapStep | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const content = line.replace(/#.*/, '').trim();
    if (content === '' || content.startsWith('Expires')) continue;
    const where = `${name}:${index + 1}`;
    const step = stepOnLine(content.split(/\s+/), last?.taiMinusUtc ?? 10);
    if (!step || step.unix % DAY_S !== 0 || civilDate(step.unix / DAY_S).day !== 1) {
      const advice = 'give leap-seconds.list, Leap_Second.dat or leapseconds';
      throw new Failure(`${quote(content)} is not a leap second at the end of a month; ${advice}`, where);
    }
    const newest = steps.at(-1)!;
    const fits =
      step.unix > newest.unix
        ? Math.abs(step.taiMinusUtc - newest.taiMinusUtc) === 1
        : steps.some(({ unix, taiMinusUtc }) => unix === step.unix && taiMinusUtc === step.taiMinusUtc);
    if (!fits)
      throw new Failure('this entry contradicts the known leap seconds; download the list again', where);
    if (step.unix > newest.unix) steps.push(step);
    last = step;
  }
  if (last?.unix !== steps.at(-1)!.unix) {
    throw new Failure(
      'this list stops before the leap second of 2016; download a complete, current list',
      name,
    );
  }
  return steps;
}

let inForce: readonly LeapStep[] | undefined;

export function leapSteps(): readonly LeapStep[] {
  if (inForce) return inForce;
  const list = timeSettings.readLeapSeconds?.();
  return (inForce = list ? parseLeapSeconds(list.text, list.name) : builtInSteps());
}
