// A result as a table, a page at a time, or as a chart.

import { h, render } from '../shell/dom.js';
import { count } from '../shell/format.js';
import { empty, table } from '../shell/parts.js';
import { canChart, resultChart } from './result-chart.js';
import { isNumeric } from './results.js';

const ROWS_PER_PAGE = 200;

let preferredView = 'Table';

export function resultPanel(result) {
  const views = { Table: resultTable, Chart: resultChart };
  const switches = h('div', { class: 'switch', role: 'group', 'aria-label': 'Show as' });
  const [controls, content] = [h('div', { class: 'buttons' }), h('div')];

  function show(name) {
    render(switches, Object.keys(views).map(view =>
      h('button', { 'aria-pressed': String(view === name), onclick: () => show(preferredView = view) }, view)));
    const view = views[name](result);
    controls.replaceChildren(...view.controls);
    content.replaceChildren(view.element);
  }

  show(canChart(result) ? preferredView : 'Table');
  return h('section', { class: 'panel result', 'aria-label': 'Result' },
    h('div', { class: 'toolbar' }, switches, controls), content);
}

function resultTable({ columns, rows }) {
  const [element, pager] = [h('div'), h('div', { class: 'buttons' })];
  const shown = columns.map((column, place) => ({
    title: [column.name, h('small', {}, column.type)],
    class: isNumeric(column) ? 'value number' : 'value',
    cell: row => row[place] ?? h('i', { class: 'muted' }, 'NULL'),
  }));

  function turnTo(first) {
    const last = Math.min(rows.length, first + ROWS_PER_PAGE);
    const turn = (label, to, isPossible) =>
      h('button', { 'aria-disabled': !isPossible && 'true', onclick: () => isPossible && turnTo(to) }, label);
    element.replaceChildren(table('Rows', shown, rows.slice(first, last)), rows.length === 0 ? empty('No rows.') : '');
    render(pager, rows.length > ROWS_PER_PAGE && [
      h('span', { class: 'muted' }, `${count(first + 1)}–${count(last)} of ${count(rows.length)}`),
      turn('Previous', first - ROWS_PER_PAGE, first > 0),
      turn('Next', last, last < rows.length),
    ]);
  }

  turnTo(0);
  return { element, controls: [pager] };
}
