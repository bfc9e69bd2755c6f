/** Matches the whole of a name against a pattern in which `*` stands for any run of characters. */
export function matchesPattern(pattern: string, name: string): boolean {
  const parts = pattern.split('*');
  const last = parts.pop() as string;
  if (parts.length === 0) return name === last;
  let from = 0;
  for (const [index, part] of parts.entries()) {
    const at = name.indexOf(part, from);
    if (at < 0 || (index === 0 && at > 0)) return false;
    from = at + part.length;
  }
  return name.length - last.length >= from && name.endsWith(last);
}

/** The first pattern that matches decides: yes, or no if it starts with `!`. */
export function matchesPatterns(patterns: readonly string[], name: string): boolean {
  const decisive = patterns.find((pattern) => matchesPattern(pattern.replace(/^!|^\\(?=!)/, ''), name));
  return decisive !== undefined && !decisive.startsWith('!');
}
