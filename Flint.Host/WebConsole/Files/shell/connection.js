// Says whether the service answers, so that old figures are never taken for current ones.

import { h, render } from './dom.js';
import { clock } from './format.js';

let lastAnswer;

export function showConnection(answers) {
  lastAnswer = answers ? Date.now() : lastAnswer;
  document.body.classList.toggle('is-away', !answers);
  render(document.getElementById('connection'), h('span', {}, answers ? 'Connected' : 'Not connected'));
  render(document.getElementById('away'), !answers && h('p', {},
    h('strong', {}, 'The service does not answer. '),
    lastAnswer && `What you see is from ${clock(lastAnswer)} UTC. `,
    'The console keeps trying.'));
}
