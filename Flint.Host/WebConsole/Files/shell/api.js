// Calls the service. Every failure is a Problem, except the AbortError of a call that was cancelled.

import { showConnection } from './connection.js';
import { askForToken, currentToken } from './token.js';

const LOOK_MILLISECONDS = 10_000;

export class Problem extends Error {
  constructor({ code, detail, line, column }) {
    super(detail);
    Object.assign(this, { code, line, column });
  }

  get isAway() {
    return this.code === 'NO_ANSWER';
  }
}

/** Reads what the service has at hand, so that silence means that it is away. */
export const look = async path => JSON.parse(await send(path, { limit: LOOK_MILLISECONDS }));

/** Reads what may take long, such as the catalog of another cluster. */
export const get = async path => JSON.parse(await send(path, {}));

/** Gives the answer's text, because JSON.parse would round its numbers. */
export const post = (path, body, signal) => send(path, { method: 'POST', body: body && JSON.stringify(body), signal });

async function send(path, options) {
  while (true) {
    const token = currentToken();
    const { response, text } = await exchange(path, token, options);
    const problem = response?.headers.get('Content-Type')?.startsWith('application/problem+json') && JSON.parse(text);
    const isFlint = Boolean(response?.ok || problem);

    // A proxy answers for a service that is away with 502, 503 or 504.
    showConnection(isFlint || response?.status < 500);
    if (response?.ok) {
      return text;
    }

    if (problem?.code !== 'UNAUTHORIZED') {
      throw new Problem(problem || problemOf(response));
    }

    await askForToken(token);
  }
}

async function exchange(path, token, { method, body, signal, limit }) {
  const headers = { ...(body && { 'Content-Type': 'application/json' }), ...(token && { Authorization: `Bearer ${token}` }) };
  try {
    const response = await fetch(path, { method, body, headers, signal: limit ? AbortSignal.timeout(limit) : signal });
    return { response, text: await response.text() };
  } catch {
    signal?.throwIfAborted();
    return {};
  }
}

const problemOf = response => (response?.status < 500
  ? { code: `HTTP_${response.status}`, detail: 'Something between this browser and the service refused the request.' }
  : { code: 'NO_ANSWER', detail: 'The service did not answer. If you asked for a change, check whether it was made.' });
