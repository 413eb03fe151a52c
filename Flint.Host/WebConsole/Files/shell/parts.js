// The pieces that pages are made of.

import { h } from './dom.js';

export const panel = (title, ...content) => h('section', { class: 'panel' }, h('h2', {}, title), content);

export const empty = (...content) => h('p', { class: 'empty' }, content);

export const callout = (tone, label, ...content) =>
  h('div', { class: `callout ${tone}` }, label && h('strong', {}, label), h('div', {}, content));

export const problemCallout = problem => callout('bad', problem.code, problem.message);

/** @param entries Each is [label, value, tone]. */
export const figures = entries => h('dl', { class: 'figures' },
  entries.map(([label, value, tone]) => h('div', {}, h('dt', {}, label), h('dd', { class: tone }, value))));

/**
 * A table in a frame that scrolls, also by keyboard.
 * @param columns Each is { title, cell(row), class }.
 */
export const table = (label, columns, rows, keyOf) =>
  h('div', { class: 'scroller', tabindex: 0, role: 'group', 'aria-label': label },
    h('table', {},
      h('thead', {}, h('tr', {}, columns.map(column => h('th', { scope: 'col', class: column.class }, column.title)))),
      h('tbody', {}, rows.map(row => h('tr', { 'data-key': keyOf?.(row) },
        columns.map(column => h('td', { class: column.class }, column.cell(row))))))));
