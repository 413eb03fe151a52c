// Every index on one page.

import { sparkline } from '../charts/lines.js';
import { linkTo } from '../shell/addresses.js';
import { look } from '../shell/api.js';
import { h, render } from '../shell/dom.js';
import { compact, count, counted, duration } from '../shell/format.js';
import { empty, figures, problemCallout } from '../shell/parts.js';
import { commandButtons } from './commands.js';
import { errorOf, namesOf, progressBar, sentenceOf, stateBadge, toneOf, watermarkOf } from './labels.js';
import { seriesOf } from './timeline.js';

const COLUMNS = [
  { title: 'Index', class: 'name', cell: nameCell },
  { title: 'State', class: 'state', cell: stateCell },
  { title: 'Rows/s', class: 'number', cell: ({ series }) => trend(sparkline(series.rows, 0, 1), compact(series.rate)) },
  { title: 'Lag', class: 'number', cell: ({ index, series }) => trend(sparkline(series.lag, 1, 5), duration(index.lagSeconds)) },
  { title: 'Watermark', class: 'number', cell: ({ index }) => watermarkOf(index) },
  { title: 'Dead letters', class: 'number', cell: ({ index }) => deadLetters(index.counters.deadLetters) },
  { title: 'Action', class: 'action', cell: ({ index }) => commandButtons(index)[0] },
];

export function listPage() {
  const filter = h('input', { type: 'search', placeholder: 'Filter', 'aria-label': 'Filter by name or state', oninput: draw });
  const trouble = h('div');
  const content = h('div', { class: 'stack' });
  let rows;

  function draw() {
    if (rows) {
      const wanted = filter.value.trim().toLowerCase();
      const shown = rows.filter(({ index }) => `${index.name} ${stateBadge(index).textContent}`.toLowerCase().includes(wanted));
      render(content, rows.length === 0 ? welcome() : [summary(rows), h('div', { class: 'panel' }, list(shown))]);
    }
  }

  async function refresh() {
    try {
      const [indexes, timelines] = await Promise.all([look('v1/indexes'), look('v1/timelines')]);
      rows = indexes.map(index => ({ index, series: seriesOf(index, timelines) }));
      render(trouble);
    } catch (problem) {
      render(trouble, !problem.isAway && problemCallout(problem));
    }

    draw();
  }

  const heading = h('div', { class: 'heading' }, h('h1', {}, 'Indexes'), filter);
  return { title: 'Indexes', element: h('div', { class: 'stack live' }, heading, trouble, content), refresh };
}

const welcome = () => h('div', { class: 'panel' }, empty(
  'There are no indexes yet. Make one with CREATE MATERIALIZED VIEW in the ',
  h('a', { href: linkTo('sql') }, 'SQL editor'), ', or add a job to the configuration.'));

function summary(rows) {
  const sum = figure => rows.reduce((total, row) => total + figure(row), 0);
  const troubled = rows.filter(({ index }) => ['warn', 'bad'].includes(toneOf(index))).length;
  const lags = rows.map(({ index }) => index.lagSeconds).filter(lag => lag !== null);
  const letters = sum(({ index }) => index.counters.deadLetters);
  return figures([
    ['Indexes', count(rows.length)],
    ['Paused or in error', count(troubled), troubled > 0 && 'warn'],
    ['Rows per second', compact(sum(({ series }) => series.rate))],
    ['Greatest lag', duration(lags.length > 0 ? Math.max(...lags) : null)],
    ['Dead letters', count(letters), letters > 0 && 'warn'],
  ]);
}

// On a narrow window each row becomes a card, whose cells show their data-title.
const list = rows => (rows.length === 0 ? empty('No index matches the filter.') : h('table', { class: 'index-list' },
  h('thead', {}, h('tr', {}, COLUMNS.map(column => h('th', { scope: 'col', class: column.class }, column.title)))),
  h('tbody', {}, rows.map(row => h('tr', { 'data-key': row.index.name },
    COLUMNS.map(column => h('td', { class: column.class, 'data-title': column.title }, column.cell(row))))))));

function nameCell({ index }) {
  const { title, kind } = namesOf(index);
  return [
    h('a', { href: linkTo('indexes', index.name) }, title),
    h('span', { class: 'muted aside' }, kind),
    h('small', { class: 'muted' }, index.name),
  ];
}

function stateCell({ index }) {
  const error = errorOf(index);
  return [
    stateBadge(index),
    h('span', { class: 'muted aside' }, namesOf(index).mode),
    index.notices.length > 0 && h('span', { class: 'warn aside' }, counted(index.notices.length, 'notice')),
    h('p', { class: 'sentence' }, sentenceOf(index)),
    error && h('p', { class: 'sentence bad' }, error),
    progressBar(index),
  ];
}

const trend = (chart, value) => h('span', { class: 'trend' }, chart, h('span', {}, value));

const deadLetters = number => h('span', { class: number > 0 ? 'warn' : 'muted' }, count(number));
