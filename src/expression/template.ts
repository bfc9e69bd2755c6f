import type { ParsedExpression } from './ast.js';
import { ExpressionSyntaxError } from './errors.js';
import { parseExpression } from './parser.js';

/** Text with `#{…}` in it: the literal pieces and the expressions, in order. */
export type Template = readonly (string | ParsedExpression)[];

/** @throws ExpressionSyntaxError */
export function parseTemplate(text: string): Template {
  const parts: (string | ParsedExpression)[] = [];
  let from = 0;
  for (let open = text.indexOf('#{'); open >= 0; open = text.indexOf('#{', from)) {
    if (open > from) parts.push(text.slice(from, open));
    const close = closingBrace(text, open);
    try {
      parts.push(parseExpression(text.slice(open + 2, close)));
    } catch (error) {
      if (!(error instanceof ExpressionSyntaxError)) throw error;
      throw new ExpressionSyntaxError(error.message, open + 2 + error.offset);
    }
    from = close + 1;
  }
  return from < text.length ? [...parts, text.slice(from)] : parts;
}

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (const match of text.slice(open).matchAll(/'[^']*'|"[^"]*"|[{}]/g)) {
    if (match[0] === '{') depth++;
    else if (match[0] === '}' && --depth === 0) return open + match.index;
  }
  throw new ExpressionSyntaxError('"#{" has no closing "}"', open);
}
