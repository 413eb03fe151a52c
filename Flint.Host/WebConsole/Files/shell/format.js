// Figures for people. Times are in UTC, as they are in SQL and in the service's sentences.

export const NOTHING = '–';

const whole = new Intl.NumberFormat('en-US');
const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export const count = number => whole.format(number);

export const compact = number => short.format(number);

export const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;

export function bytes(number) {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, number)) / 3));
  return `${Number((number / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

export function duration(seconds) {
  if (seconds === null) {
    return NOTHING;
  }

  if (seconds > 0 && seconds < 1) {
    return `${Math.round(seconds * 1000)} ms`;
  }

  const [size, unit] = [[86_400, 'd'], [3600, 'h'], [60, 'min']].find(([length]) => seconds >= 2 * length) ?? [1, 's'];
  return `${Number((seconds / size).toFixed(1))} ${unit}`;
}

export const day = time => new Date(time).toISOString().split('T')[0];

export const clock = time => new Date(time).toISOString().split('T')[1].slice(0, 8);

/** With its date, unless that is today's. */
export function moment(time) {
  if (time === null) {
    return NOTHING;
  }

  return day(time) === day(Date.now()) ? clock(time) : `${day(time)} ${clock(time)}`;
}
