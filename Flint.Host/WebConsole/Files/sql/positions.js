// The service counts lines and columns within one statement, from 1 and in UTF-16 units. The editor may hold several.

export function offsetOf(text, { line, column }) {
  const before = text.split('\n').slice(0, line - 1).reduce((length, earlier) => length + earlier.length + 1, 0);
  return Math.min(text.length, before + column - 1);
}

export function positionOf(text, offset) {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length, column: lines.at(-1).length + 1 };
}
