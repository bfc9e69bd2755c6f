// What LIST says of a file. The driver cuts up the lines, but leaves the time as text.
import type { FileInfo } from 'basic-ftp';
import { permissionText, RemoteFile } from '../../protocols/remote-files/remote-file.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DAY = 86_400_000;

/** A listing has no time zone; as in Spring, it is taken to be this machine's. 0 if the text is of no known form. */
export function listedTime(text: string, now = Date.now()): number {
  const [, hour = '0', minute = '0', half] = /(\d+):(\d+)\s*([ap]m)?/i.exec(text) ?? [];
  const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0);
  const at = (year: number, month: number, day: number): number =>
    new Date(year, month, day, hours, Number(minute)).getTime();
  const [first = 0, second = 0, third = 0] = text.match(/\d+/g)?.map(Number) ?? [];
  if (/^\d{4}[-/]/.test(text)) return at(first, second - 1, third);
  if (/^\d+[-/]/.test(text)) return at(third + (third >= 100 ? 0 : third < 70 ? 2000 : 1900), first - 1, second);
  const month = MONTHS.indexOf(/[a-z]{3}/i.exec(text)?.[0].toLowerCase() ?? '');
  if (month < 0) return 0;
  if (!text.includes(':')) return at(second, month, first);
  // A recent file has no year. The server's clock may be up to a day ahead, even across the new year.
  const year = new Date(now + DAY).getFullYear();
  return at(year, month, first) > now + DAY ? at(year - 1, month, first) : at(year, month, first);
}

export function remoteFile(info: FileInfo, directory: string): RemoteFile {
  const { name, size, permissions: { user = 0, group = 0, world = 0 } = {} } = info;
  return new RemoteFile({
    name,
    path: `${directory || '.'}/${name}`,
    type: info.isFile ? 'file' : info.isDirectory ? 'directory' : info.isSymbolicLink ? 'link' : 'other',
    size,
    modified: info.modifiedAt?.getTime() ?? listedTime(info.rawModifiedAt),
    permissions:
      (info.isDirectory ? 'd' : info.isSymbolicLink ? 'l' : '-') + permissionText(user * 64 + group * 8 + world),
  });
}
