import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';

export { freePort } from '../test/support/servers/process.js';

export const siRun = path.join(import.meta.dirname, '../bin/si-run.js');
export const flow = (name) => path.resolve(import.meta.dirname, 'flows', name);

const atExit = new Set();
process.on('exit', () => [...atExit].reverse().forEach((clear) => clear()));

/** An empty folder, which goes when the benchmark ends. */
export function scratch() {
  const folder = mkdtempSync(path.join(tmpdir(), 'si-run-bench-'));
  atExit.add(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a process, which is killed if the benchmark ends first. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'], env: { ...process.env, ...env } });
  const kill = () => child.kill('SIGKILL');
  atExit.add(kill);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const exited = once(child, 'close').then(() => atExit.delete(kill));
  return {
    child,
    stop: () => (child.kill(), exited),
    residentMegabytes: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
    /** Writes a line, and gives the JSON that comes back. */
    async ask(line) {
      child.stdin.write(`${line}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`${command} ended without answering "${line}"`);
      return JSON.parse(value);
    },
  };
}

/** Gives the way to read a process's peak. The kernel's own mark misses nothing; elsewhere there are only samples. */
export function watchPeak(server) {
  const status = `/proc/${server.child.pid}/status`;
  if (existsSync(status)) return () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]) / 1024;
  let peak = 0;
  const look = () => server.child.killed || (peak = Math.max(peak, server.residentMegabytes()));
  setInterval(look, 50).unref();
  return () => peak;
}
