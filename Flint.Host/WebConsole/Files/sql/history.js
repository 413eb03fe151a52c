// What was run in this tab. It goes with the tab, because statements can hold passwords.

import { h } from '../shell/dom.js';

const KEY = 'flint.history';
const MOST = 30;
const LONGEST_ENTRY = 50_000;
const LONGEST_LABEL = 90;

export function historyMenu(onChosen) {
  let entries = JSON.parse(sessionStorage.getItem(KEY) ?? '[]');
  const list = h('ul', { id: 'sql-history', class: 'menu', popover: true });
  const button = h('button', { popovertarget: list.id }, 'History');

  function choose(sql) {
    list.hidePopover();
    onChosen(sql);
  }

  function draw() {
    button.disabled = entries.length === 0;
    list.replaceChildren(...entries.map(sql =>
      h('li', {}, h('button', { class: 'quiet code', onclick: () => choose(sql) }, sql.slice(0, LONGEST_LABEL)))));
  }

  function remember(sql) {
    if (sql.trim() && sql.length <= LONGEST_ENTRY) {
      entries = [sql, ...entries.filter(entry => entry !== sql)].slice(0, MOST);
      sessionStorage.setItem(KEY, JSON.stringify(entries));
      draw();
    }
  }

  draw();
  return { elements: [button, list], remember };
}
