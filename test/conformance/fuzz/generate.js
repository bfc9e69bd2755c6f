import { FORMS, LEAVES, MESSAGE, UNIONS } from './grammar.js';

/** How often an operand is of any type at all, to try the failures and conversions too. */
const ILL_TYPED = 0.02;
const VALUES = new Set([...UNIONS.any, ...Object.keys(UNIONS)]);

/** Gives `count` distinct cases. The same seed gives the same ones. */
export function generate(seed, count) {
  let state = seed >>> 0;
  const random = () => {
    state = (state + 0x9e3779b9) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const make = (type, depth) => {
    if (type in UNIONS) return make(pick(UNIONS[type]), depth);
    const form = pick(depth > 0 && type in FORMS && random() < 0.8 ? FORMS[type] : LEAVES[type]);
    return form.replace(/«(\w+)»/g, (_, inner) =>
      make(VALUES.has(inner) && random() < ILL_TYPED ? 'any' : inner, depth - 1),
    );
  };
  const expressions = new Set();
  while (expressions.size < count) expressions.add(make('any', 1 + Math.floor(random() * 4)));
  return [...expressions].map((expression) => ({ expression, ...MESSAGE }));
}
