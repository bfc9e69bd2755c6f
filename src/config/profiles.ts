import { Problem } from './diagnostics.js';

/** Whether a `profile` attribute holds: a list of alternatives, each a name or an expression of `!`, `&`, `|` and brackets. */
export function matchesProfiles(text: string, active: ReadonlySet<string>): boolean {
  const tokens = text.match(/[!&|()]|[^\s,;!&|()]+/g) ?? [];
  const malformed = (): Problem =>
    new Problem('SI2003', `"${text}" is not a profile expression`, 'Write it like "dev,test" or "(a | b) & !c".');
  const operand = (): boolean => {
    const token = tokens.shift();
    if (token === undefined || '&|)'.includes(token)) throw malformed();
    if (token === '!') return !operand();
    if (token !== '(') return active.has(token);
    const inner = combination();
    if (tokens.shift() !== ')') throw malformed();
    return inner;
  };
  // "&" and "|" do not mix without brackets: the other operator is left over, and fails as an operand.
  const combination = (): boolean => {
    const values = [operand()];
    const operator = tokens[0] === '&' ? '&' : '|';
    while (tokens[0] === operator) {
      tokens.shift();
      values.push(operand());
    }
    return operator === '&' ? values.every(Boolean) : values.some(Boolean);
  };
  if (tokens.length > 1000) throw malformed();
  const alternatives: boolean[] = [];
  while (tokens.length > 0) alternatives.push(combination());
  return alternatives.length === 0 || alternatives.includes(true);
}
