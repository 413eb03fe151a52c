// Round places for the ticks of an axis.

import { clock, day } from '../shell/format.js';

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const TIME_STEPS = [
  ...[1, 5, 10, 15, 30].map(seconds => seconds * SECOND),
  ...[1, 2, 5, 10, 15, 30].map(minutes => minutes * MINUTE),
  ...[1, 3, 6, 12].map(hours => hours * HOUR),
];

export const linear = (from, to, start, end) => value => start + ((value - from) / (to - from || 1)) * (end - start);

/** They reach from zero or below to the greatest value or above. */
export function valueTicks(values) {
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const greatest = values.reduce((a, b) => Math.max(a, b), 0) || (least < 0 ? 0 : 1);
  const step = roundStep(greatest / 4 - least / 4);
  return multiples(step, Math.floor(least / step), Math.ceil(greatest / step));
}

export function timeTicks(from, to, most) {
  const least = (to - from) / Math.max(1, most);
  const step = TIME_STEPS.find(candidate => candidate >= least) ?? Math.ceil(roundStep(least / DAY)) * DAY;
  return multiples(step, Math.ceil(from / step), Math.floor(to / step)).map(time => ({ time, label: labelOf(time, step) }));
}

function labelOf(time, step) {
  if (time % DAY === 0) {
    return day(time);
  }

  return step < MINUTE ? clock(time) : clock(time).slice(0, 5);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map(factor => factor * power).find(step => step >= least);
}

const multiples = (step, first, last) => Array.from({ length: last - first + 1 }, (_, place) => (first + place) * step);
