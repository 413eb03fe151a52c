// One index: why it stands where it does, its figures, and its recent work.

import { TimeChart } from '../charts/time-chart.js';
import { linkTo, pathOf } from '../shell/addresses.js';
import { look } from '../shell/api.js';
import { h, render } from '../shell/dom.js';
import { bytes, compact, count, counted, duration, moment } from '../shell/format.js';
import { callout, empty, figures, panel, problemCallout, table } from '../shell/parts.js';
import { queryButton } from '../sql/page.js';
import { commandButtons } from './commands.js';
import { deadLetterPanel } from './dead-letters.js';
import { errorOf, namesOf, progressBar, sentenceOf, stateBadge, toneOf, watermarkOf } from './labels.js';
import { seriesOf } from './timeline.js';

const BATCH_COLUMNS = [
  { title: 'Batch', cell: batch => count(batch.number) },
  { title: 'Committed (UTC)', cell: batch => moment(batch.at) },
  { title: 'Took', class: 'number', cell: batch => duration(batch.seconds) },
  { title: 'Rows', class: 'number', cell: batch => count(batch.rows) },
  { title: 'Documents', class: 'number', cell: batch => count(batch.documents) },
  { title: 'Dead letters', class: 'number', cell: batch => count(batch.deadLetters) },
  { title: 'Lag', class: 'number', cell: batch => duration(batch.lagSeconds) },
];

export function detailPage(name) {
  const path = `v1/${pathOf('indexes', name)}`;
  const throughput = new TimeChart('Rows and documents per second', compact);
  const lag = new TimeChart('Lag', duration);
  const noLag = empty('Only an index that refreshes itself has a lag.');
  const deadLetters = deadLetterPanel(path);
  const [trouble, overview, batches] = [h('div'), h('div', { class: 'stack' }), h('div', { class: 'batches' })];
  const content = h('div', { class: 'stack', hidden: true },
    overview,
    h('div', { class: 'pair' }, panel('Throughput', throughput.element), panel('Lag', lag.element, noLag)),
    panel('Recent batches', batches),
    deadLetters.element);

  function draw(index, history, timelines) {
    const series = seriesOf(index, timelines);
    content.hidden = false;
    render(trouble);
    render(overview, heading(index), explanations(index), summary(index), query(index));
    throughput.show([
      { name: 'Rows/s', color: 0, points: series.rows },
      { name: 'Documents/s', color: 2, points: series.documents },
    ]);
    lag.element.hidden = index.lagSeconds === null;
    noLag.hidden = !lag.element.hidden;
    lag.show([{ name: 'At most', color: 1, points: series.lag }]);
    render(batches, history.batches.length === 0
      ? empty('No batch has been committed since the service started.')
      : table('Recent batches', BATCH_COLUMNS, history.batches.toReversed(), batch => batch.at));
    deadLetters.follow(index.counters);
  }

  function drawProblem(problem) {
    content.hidden ||= problem.code === 'INDEX_NOT_FOUND';
    render(trouble, !problem.isAway && problemCallout(problem));
  }

  // While its journal is away an index has a status, which says so, and no history.
  const refresh = () => Promise.all([look(path), look(`${path}/history`).catch(() => ({ batches: [] })), look('v1/timelines')])
    .then(answers => draw(...answers), drawProblem);

  const back = h('a', { class: 'back', href: linkTo('indexes') }, '← All indexes');
  return { title: name, element: h('div', { class: 'stack live' }, back, trouble, content), refresh };
}

function heading(index) {
  const { title, kind, mode, path } = namesOf(index);
  return h('div', { class: 'heading' },
    h('div', {},
      h('div', { class: 'title' }, h('h1', {}, title), stateBadge(index)),
      h('p', { class: 'muted' }, h('code', {}, index.name), ` · ${kind} · ${mode}`)),
    h('div', { class: 'buttons' },
      index.kind === 'mv' ? queryButton(path) : h('a', { class: 'button', href: linkTo('catalog', ...path) }, 'Table'),
      commandButtons(index)));
}

const explanations = index => h('div', { class: 'stack tight' },
  callout(toneOf(index), null, sentenceOf(index), progressBar(index)),
  errorOf(index) && callout('bad', 'Last error', index.lastError),
  index.spread && callout('calm', `Batch ${index.spread.batch}`, sharesOf(index.spread)),
  index.notices.map(notice => callout('warn', 'Notice', notice)));

const query = index => index.query && panel('Query', h('p', { class: 'query code' }, index.query));

const sharesOf = ({ nodes }) =>
  nodes.map(({ node, done, fault }) => `${node} did ${counted(done, 'share')}. ${fault ?? ''}`).join('\n');

const summary = ({ counters, ...index }) => figures([
  ['Lag', duration(index.lagSeconds)],
  ['Watermark (UTC)', watermarkOf(index)],
  ['Backlog', index.backlogUnit === 'records' ? counted(index.backlog, 'record') : bytes(index.backlog)],
  ['Rows read', count(counters.rowsRead)],
  ['Documents written', count(counters.documentsWritten)],
  ['Dead letters', count(counters.deadLetters), counters.deadLetters > 0 && 'warn'],
  ['State size', bytes(index.stateBytes)],
]);
