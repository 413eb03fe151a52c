// The catalog browser: a tree beside the chosen table.

import { h, render } from '../shell/dom.js';
import { empty, problemCallout } from '../shell/parts.js';
import { describeTable } from './table.js';
import { catalogTree, markChosen } from './tree.js';

const tree = h('nav', { class: 'panel tree', 'aria-label': 'Catalogs' });
const details = h('div', { class: 'stack' });
const element = h('div', { class: 'stack' },
  h('div', { class: 'heading' }, h('h1', {}, 'Catalog'), h('button', { onclick: reload }, 'Reload')),
  h('div', { class: 'browser' }, tree, details));
let chosen = [];

/** @param path The catalog, database and table, or nothing. */
export function catalogPage(path) {
  chosen = path;

  // Going from one table to the next leaves the tree as it is.
  if (element.isConnected) {
    markChosen(tree, path);
    showTable();
  } else {
    reload();
  }

  return { title: path[2] ?? 'Catalog', element };
}

async function reload() {
  showTable();
  tree.replaceChildren(await catalogTree(() => chosen).catch(problemCallout));
}

async function showTable() {
  const path = chosen;
  if (path.length < 3) {
    render(details, h('div', { class: 'panel' }, empty('Choose a table to see its columns and partitions.')));
    return;
  }

  render(details, empty('Loading…'));
  const parts = await describeTable(path).catch(problem => [problemCallout(problem)]);
  if (path === chosen) {
    details.replaceChildren(...parts);
  }
}
