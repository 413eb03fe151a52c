import { h } from './dom.js';

const SHOWN_MILLISECONDS = 5000;

/** Good news leaves by itself. A warning or an error stays until it is dismissed. */
export function toast(tone, ...lines) {
  const element = h('div', { class: `toast ${tone}` },
    h('div', {}, lines.map(line => h('p', {}, line))),
    h('button', { class: 'quiet', 'aria-label': 'Dismiss', onclick: () => element.remove() }, '×'));
  document.getElementById('toasts').append(element);
  if (tone === 'good') {
    setTimeout(() => element.remove(), SHOWN_MILLISECONDS);
  }
}
