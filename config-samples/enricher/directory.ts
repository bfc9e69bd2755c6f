interface Member {
  email: string;
  branch: string;
  pin: string;
}

const members = new Map<string, Member>([
  ['mira', { email: 'mira@example.org', branch: 'Harbour', pin: '4417' }],
  ['tomas', { email: 'tomas@example.org', branch: 'Old Town', pin: '9052' }],
]);

export function byLogin(login: string): Member | undefined {
  return members.get(login);
}

export function byRecord({ login }: { login: string }): Member {
  const member = members.get(login);
  if (member === undefined) throw new Error(`no member has the login "${login}"`);
  return member;
}
