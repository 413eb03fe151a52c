// Asks for the service's token, and keeps it until the tab is closed.

import { showDialog } from './dialogs.js';
import { h } from './dom.js';

const KEY = 'flint.token';

let asking;

export const currentToken = () => sessionStorage.getItem(KEY);

export function setUpSignOut() {
  const button = document.getElementById('forget-token');
  button.hidden = !currentToken();
  button.onclick = () => {
    sessionStorage.clear();
    location.reload();
  };
}

/** Ends once there is another token to try. All the calls that were refused share one question. */
export async function askForToken(refused) {
  if (refused === currentToken()) {
    asking ??= ask(refused).finally(() => { asking = null; });
    await asking;
  }
}

async function ask(refused) {
  const input = h('input', {
    type: 'password', required: true, autofocus: true, autocomplete: 'current-password',
    pattern: '[ -~]+', title: 'A token has only ASCII characters.',
  });
  const content = [
    h('p', {}, 'This service needs its token: the value of FLINT_TOKEN or flint.http.token. It is kept until you close the tab.'),
    h('label', { class: 'field' }, 'Token', input),
    refused && h('p', { class: 'bad', role: 'alert' }, 'The service refused that token.'),
  ];
  while (!await showDialog('Sign in', content, [h('button', { class: 'primary', value: 'yes' }, 'Sign in')])) {
    // Escape closes any dialog, and there is nothing to see without a token.
  }

  sessionStorage.setItem(KEY, input.value.trim());
  setUpSignOut();
}
