// Catalogs, databases and tables. A branch is read when it is opened, so a slow cluster holds up only itself.

import { linkTo, pathOf } from '../shell/addresses.js';
import { get } from '../shell/api.js';
import { h } from '../shell/dom.js';
import { execute } from '../sql/results.js';

const DEFAULT_PATH = ['spark_catalog', 'default'];

/** @param chosen Gives the path of the table that is shown. */
export async function catalogTree(chosen) {
  const { rows } = await execute('SHOW CATALOGS');
  return branches([], rows.map(([name]) => name), chosen);
}

export function markChosen(tree, path) {
  for (const link of tree.querySelectorAll('a')) {
    link.ariaCurrent = link.getAttribute('href') === linkTo('catalog', ...path) ? 'true' : null;
  }
}

function branches(parent, names, chosen) {
  const wanted = chosen()[parent.length] ?? DEFAULT_PATH[parent.length];
  return h('ul', {}, names.map(name => {
    const path = [...parent, name];
    return h('li', {}, path.length === 3
      ? h('a', { href: linkTo('catalog', ...path) }, name)
      : branch(path, names.length === 1 || name === wanted, chosen));
  }));
}

function branch(path, open, chosen) {
  const [catalog, database] = path;
  const children = h('div', {}, note('Loading…'));

  async function load() {
    try {
      const names = await get(`v1/${pathOf('catalogs', catalog, 'databases', ...(database ? [database, 'tables'] : []))}`);
      children.replaceChildren(names.length === 0 ? note('No tables') : branches(path, names, chosen));
      markChosen(children, chosen());
    } catch (problem) {
      children.replaceChildren(h('p', { class: 'bad' }, problem.message));
    }
  }

  return h('details', { open, ontoggle: event => event.target.open && load() }, h('summary', {}, path.at(-1)), children);
}

const note = text => h('p', { class: 'muted' }, text);
