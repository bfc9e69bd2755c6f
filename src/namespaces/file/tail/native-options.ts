// The options of the tail program that Spring would run. No program is run here, so only their meaning is kept.
import { badValue, scalar } from '../../../config/kinds.js';
import type { Beginning } from './follower.js';

export interface NativeOptions {
  readonly beginning: Beginning;
  readonly byName: boolean;
}

const FIX = 'Use -F or -f, with -n N for the last lines or -n +N to begin at a line.';

function parse(text: string): NativeOptions {
  const words = text.trim().split(/\s+/);
  let byName: boolean | undefined;
  let lines = '10';
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, letters = '', count] = /^-([Ffq]*)(?:n(.*))?$/.exec(word) ?? [];
    if (/[Ff]/.test(letters)) byName = letters.includes('F');
    if (count !== undefined) lines = count || (words.shift() ?? '');
    else if (/^--lines(=|$)/.test(word)) lines = word.slice('--lines='.length) || (words.shift() ?? '');
    else if (/^--follow(=name|=descriptor)?$/.test(word)) byName = word.endsWith('=name');
    else if (letters === '' && !/^--(retry|quiet|silent)$/.test(word)) throw badValue(word, 'a known option', FIX);
  }
  if (!/^[+-]?\d+$/.test(lines)) throw badValue(lines, 'a number of lines', FIX);
  if (byName === undefined) throw badValue(text, 'a way to follow a file', FIX);
  const number = Math.abs(Number(lines));
  return { byName, beginning: lines.startsWith('+') ? { fromLine: Math.max(number, 1) } : { lastLines: number } };
}

export const nativeOptions = scalar(
  'options',
  'As for the tail program: -F follows the name and -f the file; -n N begins N lines before the end, and -n +N at a line.',
  parse,
);
