// A point is { time, value }, in order of time. A null value is a gap.

import { svg } from '../shell/dom.js';
import { linear } from './scales.js';

export function line(points, x, y, { filled }) {
  const runs = [[]];
  for (const { time, value } of points) {
    if (value !== null) {
      runs.at(-1).push([x(time).toFixed(1), y(value).toFixed(1)]);
    } else if (runs.at(-1).length > 0) {
      runs.push([]);
    }
  }

  const drawn = runs.filter(run => run.length > 0);
  const area = run => `M${run[0][0]},${y(0)}L${run.join('L')}V${y(0)}Z`;

  const lone = drawn.filter(run => run.length === 1);
  return [
    filled && svg('path', { class: 'area', d: drawn.map(area).join('') }),
    svg('path', { class: 'line', d: drawn.map(run => `M${run.join('L')}`).join('') }),

    // A segment without length shows as its round ends.
    lone.length > 0 && svg('path', { class: 'line lone', d: lone.map(([point]) => `M${point}h0`).join('') }),
  ];
}

/** @param least The scale reaches at least this far, so that noise looks as small as it is. */
export function sparkline(points, color, least) {
  const [width, height] = [72, 24];
  const x = linear(points[0].time, points.at(-1).time, 1, width - 1);
  const y = linear(0, Math.max(least, ...points.map(point => point.value)), height - 1, 2);
  return svg('svg', { class: `sparkline series-${color}`, width, height, 'aria-hidden': 'true' },
    svg('path', { class: 'ground', d: `M1,${y(0)}H${width - 1}` }),
    line(points, x, y, { filled: true }));
}
