import os from 'node:os';
import path from 'node:path';

const OS_NAMES: Record<string, string> = { darwin: 'Mac OS X', win32: 'Windows' };

/** The Java system properties that context files commonly use. */
export function predefinedProperties(env: Readonly<Record<string, string | undefined>>): Record<string, string> {
  const [, language = 'en', country = 'US'] = /^([a-z]{2})_([A-Z]{2})/.exec(env.LC_ALL || env.LANG || '') ?? [];
  const user = account();
  return {
    'java.io.tmpdir': os.tmpdir(),
    'user.home': env.HOME ?? user?.homedir ?? '?',
    'user.dir': process.cwd(),
    'user.name': user?.username ?? '?',
    'user.language': language,
    'user.country': country,
    'file.separator': path.sep,
    'path.separator': path.delimiter,
    'line.separator': os.EOL,
    'file.encoding': 'UTF-8',
    'os.name': OS_NAMES[process.platform] ?? os.type(),
    'os.arch': process.arch === 'x64' ? 'amd64' : process.arch === 'arm64' ? 'aarch64' : process.arch,
    'os.version': os.release(),
  };
}

// A container may run under an id that has no account.
function account(): os.UserInfo<string> | undefined {
  try {
    return os.userInfo();
  } catch {
    return undefined;
  }
}
