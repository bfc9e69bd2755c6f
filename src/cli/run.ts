import type { Command } from 'commander';
import type { Agent } from '../admin/agent.js';
import type { AdminOptions } from '../admin/server.js';
import type { ReloadOptions, Versions } from '../container/reload/versions.js';
import type { Watch } from '../container/reload/watch.js';
import type { Log } from '../messaging/log.js';
import { createLog } from './log.js';
import { addRunOptions, examples, type RunFlags, wholeNumber, workerCount } from './options.js';
import { withContext } from './session.js';
import { limitYoungHeap } from './young-heap.js';

type Flags = RunFlags &
  AdminOptions &
  Pick<ReloadOptions, 'agree'> & { readonly untilIdle?: boolean; readonly watch?: boolean };

export function defineRun(program: Command): void {
  addRunOptions(program, 'info')
    .argument('<FILE...>', 'XML or flows files, run as one context until SIGINT or SIGTERM')
    .option('--until-idle', 'exit once every source has come up empty and no message is on its way')
    .option('--watch', 'reload when a file of the context changes; SIGHUP reloads with or without this')
    .option('--workers <N>', 'how many processes share the HTTP port (default: 1)', workerCount)
    .option('--admin-port <N>', 'serve the console, health and metrics here; 0 takes a free port', wholeNumber(65_535))
    .option('--admin-host <H>', 'the address of the admin port; any but loopback needs a token (default: 127.0.0.1)')
    .option('--admin-token-file <FILE>', 'holds the token that the admin port asks for (default: $SI_RUN_ADMIN_TOKEN)')
    .action(async (files: string[], flags: Flags) => {
      if (flags.adminPort === undefined && (flags.adminHost ?? flags.adminTokenFile) !== undefined) {
        program.error('error: --admin-host and --admin-token-file need --admin-port');
      }
      process.exitCode = await ((flags.workers ?? 1) > 1 ? runAsWorkers(files, flags) : run(files, flags));
    });
  examples(program, {
    'Run a context': 'si-run orders.xml',
    'Reload at each save': 'si-run orders.xml --watch',
    'Two files as one context, with a profile and a property': 'si-run app.xml db.xml --profile prod -D db.host=db1',
    'Work through the input, then exit': 'cat orders.txt | si-run import.xml --until-idle',
    'Check without running': 'si-run validate orders.xml',
  });
}

async function runAsWorkers(files: readonly string[], flags: Flags): Promise<number> {
  if ((await import('node:cluster')).default.isPrimary) {
    const { supervise } = await import('./workers/supervisor.js');
    const log = createLog(flags.logLevel, flags.logFormat);
    const crew = await (await admin(flags))?.openForWorkers(flags, flags.workers ?? 1, log);
    return supervise(flags.workers ?? 1, flags.untilIdle ?? false, log, crew);
  }
  const member = new (await import('./workers/member.js')).Member();
  const own = { worker: member.number, agree: member.agree, watch: flags.watch && member.number === 1 };
  const status = await run(files, { ...flags, ...own }, (versions) => member.started(versions));
  await member.say('finished');
  return status;
}

const admin = ({ adminPort }: Flags) => (adminPort === undefined ? undefined : import('../admin/index.js'));

function run(files: readonly string[], flags: Flags, started?: (versions: Versions) => void): Promise<number> {
  let isOwed = false;
  // Listening from the outset, since by default SIGHUP ends the process.
  let reload = (): Promise<unknown> => Promise.resolve((isOwed = true));
  process.on('SIGHUP', () => void reload());
  // As with "| head": the rest of the input, which may never end, could only fail.
  const outputLost = new Promise((resolve) => process.stdout.once('error', resolve));
  const operate = async (log: Log): Promise<Agent | undefined> =>
    (await admin(flags))?.open(flags, log, () => reload());
  const body = async (versions: Versions, log: Log): Promise<boolean> => {
    limitYoungHeap();
    const watch = flags.watch ? await startWatching(versions, log) : undefined;
    reload = () => versions.reload().then(() => watch?.follow());
    if (isOwed) void reload();
    started?.(versions);
    if (!flags.untilIdle) return new Promise(() => undefined);
    const isIdle = await Promise.race([versions.idle().then(() => true), outputLost.then(() => false)]);
    if (!isIdle) log.error({}, 'Stopping, since standard output can no longer be written');
    return isIdle;
  };
  return withContext(files, flags, body, operate);
}

async function startWatching(versions: Versions, log: Log): Promise<Watch> {
  const { Watch, warmUp } = await import('../container/reload/watch.js');
  const watch = new Watch(versions, log);
  await Promise.all([watch.follow(), warmUp()]);
  log.info({}, 'Watching for changes');
  return watch;
}
