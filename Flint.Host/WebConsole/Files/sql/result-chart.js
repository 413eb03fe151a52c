// A numeric column over a time column, with a line for each value of a third.

import { MOST_SERIES, TimeChart } from '../charts/time-chart.js';
import { h, render } from '../shell/dom.js';
import { compact, count } from '../shell/format.js';
import { empty } from '../shell/parts.js';
import { isNumeric, isTime } from './results.js';

const NONE = -1;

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
  split.value = columns.findIndex(column => column.type === 'string');

  function draw() {
    const nameOf = row => (Number(split.value) === NONE ? columns[value.value].name : row[split.value]);
    const groups = [...Map.groupBy(rows, nameOf)].sort(([a], [b]) => String(a).localeCompare(b, 'en', { numeric: true }));
    const series = groups.slice(0, MOST_SERIES)
      .map(([name, group], color) => ({ name: name ?? 'NULL', color, points: pointsOf(group, time.value, value.value) }));
    chart.element.hidden = series.every(({ points }) => points.length === 0);
    chart.show(series);
    render(note,
      chart.element.hidden && 'No row has a time.',
      groups.length > MOST_SERIES && `These are the first ${MOST_SERIES} of ${count(groups.length)} series.`);
  }

  draw();
  return {
    element: h('div', {}, note, chart.element),
    controls: [h('label', {}, 'Show ', value), h('label', {}, 'over ', time), h('label', {}, 'split by ', split)],
  };
}

function pointsOf(rows, timeColumn, valueColumn) {
  const points = rows.map(row => {
    const text = row[valueColumn];
    return { time: parseTime(row[timeColumn] ?? ''), value: Number.isFinite(parseFloat(text)) ? parseFloat(text) : null, text };
  });
  return points.filter(point => !Number.isNaN(point.time)).sort((a, b) => a.time - b.time);
}

// JavaScript takes a time without a zone for a local one.
const parseTime = text => Date.parse(text.includes('T') && !text.endsWith('Z') ? `${text}Z` : text);
