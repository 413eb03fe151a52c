// A numeric column over a time column, with a line for each value of a third.

import { MOST_SERIES, TimeChart } from '../charts/time-chart.js';
import { h, render } from '../shell/dom.js';
import { compact, count } from '../shell/format.js';
import { empty } from '../shell/parts.js';
import { isNumeric, isTime } from './results.js';

const NONE = -1;
const STEPS_IN_GAP = 1.5;

export const canChart = ({ columns, rows }) => rows.length > 0 && columns.some(isTime) && columns.some(isNumeric);

export function resultChart(result) {
  if (!canChart(result)) {
    return { element: empty('A chart needs rows with a timestamp or a date, and a number.'), controls: [] };
  }

  const { columns, rows } = result;
  const chart = new TimeChart('The result over time', compact);
  const note = h('p', { class: 'note' });
  const options = fits => columns.map((column, place) => fits(column) && h('option', { value: place }, column.name));
  const time = h('select', { onchange: draw }, options(isTime));
  const value = h('select', { onchange: draw }, options(isNumeric));
  const split = h('select', { onchange: draw }, h('option', { value: NONE }, 'nothing'), options(column => !isTime(column)));
  value.value = columns.findLastIndex(isNumeric);
  split.value = splitOf(result, Number(time.value), Number(value.value));

  function draw() {
    const nameOf = row => (Number(split.value) === NONE ? columns[value.value].name : row[split.value]);
    const groups = [...Map.groupBy(rows, nameOf)].map(([name, group]) => {
      const points = pointsOf(group, time.value, value.value);
      return { name: name ?? 'NULL', points, size: points.reduce((sum, point) => sum + Math.abs(point.value), 0) };
    });
    const step = stepOf(groups.flatMap(({ points }) => points));
    const series = groups.sort((a, b) => b.size - a.size).slice(0, MOST_SERIES)
      .sort((a, b) => String(a.name).localeCompare(b.name, 'en', { numeric: true }))
      .map(({ name, points }, color) => ({ name, color, points: withGaps(points, step) }));
    chart.element.hidden = series.every(({ points }) => points.length === 0);
    chart.show(series);
    render(note,
      chart.element.hidden && 'No row has a time.',
      groups.length > MOST_SERIES && `These are the largest ${MOST_SERIES} of ${count(groups.length)} series.`);
  }

  draw();
  return {
    element: h('div', {}, note, chart.element),
    controls: [h('label', {}, 'Show ', value), h('label', {}, 'over ', time), h('label', {}, 'split by ', split)],
  };
}

/** Where times repeat, another column tells their rows apart: if possible one that does so alone, or else text. */
function splitOf({ columns, rows }, time, value) {
  const isKey = (...places) => new Set(rows.map(row => JSON.stringify(places.map(place => row[place])))).size === rows.length;
  const others = [...columns.keys()].filter(place => place !== value && !isTime(columns[place]));
  const isText = place => columns[place].type === 'string';
  return isKey(time) ? NONE : others.find(place => isKey(time, place)) ?? others.find(isText) ?? others[0] ?? NONE;
}

/** The usual distance between times: the least if they lie on a grid, as windows do, or else the median. */
function stepOf(points) {
  const times = [...new Set(points.map(point => point.time))].sort((a, b) => a - b);
  const distances = times.slice(1).map((time, place) => time - times[place]).sort((a, b) => a - b);
  return distances.every(distance => distance % distances[0] === 0) ? distances[0] : distances[distances.length >> 1];
}

// A line across missing windows would show values that no row has.
const withGaps = (points, step) => points.flatMap((point, place) =>
  (points[place + 1]?.time - point.time > STEPS_IN_GAP * step ? [point, { time: point.time, value: null }] : [point]));

function pointsOf(rows, timeColumn, valueColumn) {
  const points = rows.map(row => {
    const text = row[valueColumn];
    return { time: parseTime(row[timeColumn] ?? ''), value: Number.isFinite(parseFloat(text)) ? parseFloat(text) : null, text };
  });
  return points.filter(point => !Number.isNaN(point.time)).sort((a, b) => a.time - b.time);
}

// JavaScript takes a time without a zone for a local one.
const parseTime = text => Date.parse(text.includes('T') && !text.endsWith('Z') ? `${text}Z` : text);
