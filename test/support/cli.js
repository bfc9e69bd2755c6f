// Runs the real command line, from the build in dist.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { root } from './files.js';

export const bin = path.join(root, 'bin/si-run.js');

const children = new Set();

afterEach(() => {
  for (const child of children) child.kill('SIGKILL');
  children.clear();
});

/** Starts si-run, which is killed when the test ends. Options are `cwd`, `env` (added) and `command` (another bin). */
export function launch(args, { cwd = root, env, command = bin } = {}) {
  const child = spawn(process.execPath, [command, ...args], { cwd, env: { ...process.env, ...env } });
  children.add(child);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => undefined);
  const exited = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output, logs: logsOf(output) }));

  /** Waits until the stream's text so far matches, or satisfies a function; gives the match. */
  const waitFor = (wanted, stream = 'stderr') =>
    new Promise((resolve, reject) => {
      const look = () => {
        const found = typeof wanted === 'function' ? wanted(output[stream]) : wanted.exec(output[stream]);
        if (!found) return;
        child[stream].off('data', look);
        resolve(found);
      };
      child[stream].on('data', look);
      look();
      exited.then(({ stderr }) => reject(new Error(`si-run ended before ${stream} had ${wanted}:\n${stderr}`)));
    });

  return {
    child,
    output,
    /** Gives `{ status, signal, stdout, stderr, logs }`. */
    exited,
    waitFor,
    started: () => waitFor(/"msg":"Started"/),
    stop: (signal = 'SIGTERM') => (child.kill(signal), exited),
  };
}

/** Runs si-run to its end, with `input` as all of its standard input. */
export function siRun(args, { input, ...options } = {}) {
  const running = launch(args, options);
  running.child.stdin.end(input);
  return running.exited;
}

function logsOf({ stderr }) {
  return stderr
    .split('\n')
    .filter((line) => line.startsWith('{"level"'))
    .map((line) => JSON.parse(line));
}
