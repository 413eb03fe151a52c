// Just enough of SQL's lexical rules to colour text and to find where statements end.

const KEYWORDS = new Set(`all alter and as asc between by case cast catalog catalogs create cross database databases desc
  describe distinct drop else end except exists explain external false flint from full group having if in index indexes inner
  insert intersect interval into is join lateral left like limit location materialized not null offset on options or order outer
  over overwrite partition partitioned recover refresh replace right rlike select set show skipping table tables temporary then
  true union use using vacuum values verify view views when where with`.split(/\s+/));

const RULES = [
  ['space', /\s+/y],
  ['comment', /--[^\n]*/y],
  ['string', /[rR]'[^']*'?|[rR]"[^"]*"?|'[^'\\]*(?:\\.[^'\\]*)*'?|"[^"\\]*(?:\\.[^"\\]*)*"?/sy],
  ['name', /(?:`[^`]*`?)+/y],
  ['number', /\d+(?:\.\d+)?(?![\p{L}\p{N}_])/uy],
  ['word', /[\p{L}\p{N}_]+/uy],
  ['symbol', /./suy],
];

/** Each token is { kind, text, start }, and together they are the whole text. */
export function tokenize(sql) {
  const tokens = [];
  for (let start = 0; start < sql.length; start += tokens.at(-1).text.length) {
    const [kind, text] = sql.startsWith('/*', start) ? blockComment(sql, start) : match(sql, start);
    tokens.push({ kind: kind === 'word' && KEYWORDS.has(text.toLowerCase()) ? 'keyword' : kind, text, start });
  }

  return tokens;
}

/** Each statement is { text, start }, without its semicolon and the comments around it. */
export function splitStatements(sql) {
  const groups = [[]];
  for (const token of tokenize(sql).filter(({ kind }) => kind !== 'space' && kind !== 'comment')) {
    if (token.text === ';') {
      groups.push([]);
    } else {
      groups.at(-1).push(token);
    }
  }

  return groups.filter(group => group.length > 0).map(group => {
    const [{ start }, last] = [group[0], group.at(-1)];
    return { text: sql.slice(start, last.start + last.text.length), start };
  });
}

export const quoteName = parts => parts
  .map(part => (/^[a-z_]\w*$/i.test(part) && !KEYWORDS.has(part.toLowerCase()) ? part : `\`${part.replaceAll('`', '``')}\``))
  .join('.');

export const unquote = name => (name.startsWith('`') ? name.slice(1, -1).replaceAll('``', '`') : name);

function match(sql, start) {
  const [kind, pattern] = RULES.find(([, rule]) => {
    rule.lastIndex = start;
    return rule.test(sql);
  });
  return [kind, sql.slice(start, pattern.lastIndex)];
}

// They nest. One that is never closed is left to the service to refuse, so that it cannot silently swallow statements.
function blockComment(sql, start) {
  let depth = 0;
  for (const mark of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) {
      return ['comment', sql.slice(start, start + mark.index + 2)];
    }
  }

  return ['unclosed', sql.slice(start)];
}
