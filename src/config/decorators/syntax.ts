// The top level of a module, as syntax. The compiler that runs handlers gives no tree, and removes decorators.
import { createRequire } from 'node:module';
import type * as Parser from '@babel/parser';
import type { Node, Statement } from '@babel/types';
import { digest, readCache, writeCache } from '../cache.js';
import { Problem } from '../diagnostics.js';
import type { SourceFile } from '../source.js';

const DROPPED = new Set(['loc', 'end', 'extra']);

/**
 * Cached by content, so that the parser loads only when a module has changed.
 * @throws Problem
 */
export function statementsOf(file: SourceFile): Statement[] {
  const typed = /\.[mc]?ts$/.test(file.path);
  const name = `${digest(`${import.meta.url} ${typed} ${file.text}`)}.json`;
  try {
    return JSON.parse(readCache(name)?.text ?? '') as Statement[];
  } catch {
    const text = JSON.stringify(parse(file, typed), prune);
    writeCache(name, text);
    return JSON.parse(text) as Statement[];
  }
}

function parse(file: SourceFile, typed: boolean): Statement[] {
  const parser = createRequire(import.meta.url)('@babel/parser') as typeof Parser;
  try {
    // What it can recover from is either for the compiler to report, or a parameter's decorator, which is kept.
    return parser.parse(file.text, {
      sourceType: 'module',
      errorRecovery: true,
      attachComment: false,
      plugins: ['decorators', 'decoratorAutoAccessors', ...(typed ? (['typescript'] as const) : [])],
    }).program.body;
  } catch (error) {
    const { message, pos } = error as Error & { pos?: number };
    if (pos === undefined) throw error;
    throw new Problem('SI3002', message.replace(/\.? \(\d+:\d+\)$/, ''), 'Correct the module.', file.at(pos));
  }
}

/** Of a function's body, only a `return new …` is of use: it tells the class of a `@Bean`. */
function prune(this: Node, key: string, value: unknown): unknown {
  if (DROPPED.has(key) || typeof value === 'bigint') return undefined;
  if (key !== 'body' || this.type !== 'BlockStatement') return value;
  return this.body.filter((each) => each.type === 'ReturnStatement' && each.argument?.type === 'NewExpression');
}
