import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { LOG_LEVELS } from '../messaging/log.js';
import type { Selection } from './ctl/action.js';
import type { Address } from './ctl/client.js';
import type { Commands } from './ctl/commands.js';
import { examples, wholeNumber } from './options.js';

type Flags = Address & Selection & { readonly format: 'table' | 'json'; readonly json?: boolean };

function httpUrl(value: string): string {
  if (/^https?:\/\//.test(value) && URL.canParse(value)) return value;
  throw new InvalidArgumentError('Write it like http://127.0.0.1:9090.');
}

export function defineCtl(program: Command): void {
  const ctl: Command = program
    .command('ctl')
    .description('look at a running context, and control it, through its admin port')
    .enablePositionalOptions(false)
    // Its own options apply to each of its commands; those for running a context apply to none.
    .configureHelp({
      showGlobalOptions: true,
      visibleGlobalOptions: (command): Option[] => (command === ctl ? [] : [...ctl.options]),
    })
    .option('--admin-port <N>', 'the admin port of the context', wholeNumber(65_535))
    .option('--admin-host <H>', 'its address (default: 127.0.0.1)')
    .addOption(new Option('--admin-url <URL>', 'in place of those two').env('SI_RUN_ADMIN_URL').argParser(httpUrl))
    .option('--admin-token-file <FILE>', 'holds its token (default: $SI_RUN_ADMIN_TOKEN)')
    .addOption(new Option('--format <F>', 'how to print the answer').choices(['table', 'json']).default('table'))
    .option('--json', 'short for --format json');

  const does = (command: Command, name: keyof Commands): Command =>
    command.action(async () => {
      const flags = command.optsWithGlobals<Flags>();
      if ((flags.adminPort ?? flags.adminUrl) === undefined) {
        command.error('error: say where the context is, with --admin-port, --admin-url or SI_RUN_ADMIN_URL');
      }
      if (/^(replay|delete)$/.test(name) && command.args.length > 0 === (flags.all === true)) {
        command.error('error: give either the ids of dead letters, or --all');
      }
      const { perform } = await import('./ctl/commands.js');
      process.exitCode = await perform(name, command.args, flags, flags.json === true || flags.format === 'json');
    });
  const paged = (command: Command): Command =>
    command
      .option('--limit <N>', 'how many to list (default: 50)', wholeNumber(500))
      .option('--offset <N>', 'how many to pass over', wholeNumber(2 ** 31 - 1));
  const inStore = (command: Command): Command => command.option('--store <NAME>', 'only those of this store');
  const inQueue = (command: Command): Command => inStore(command).option('--queue <NAME>', 'only those of this queue');

  does(ctl.command('status').description('health, and each endpoint with its counts; exits 1 unless ready'), 'status');
  does(ctl.command('start <ENDPOINT>').description('start an endpoint'), 'start');
  does(ctl.command('stop <ENDPOINT>').description('stop an endpoint; the process goes on'), 'stop');
  does(ctl.command('reload').description('read the files again; exits 1 if they are refused'), 'reload');
  does(
    paged(ctl.command('queues [NAME]')).description('queues, delayers and open groups, or what waits in one'),
    'queues',
  );
  const dead = ctl.command('dead-letters').description('list, show, replay or delete dead letters');
  does(paged(inQueue(dead.command('list', { isDefault: true }))).description('list them, oldest first'), 'list');
  does(inStore(dead.command('show <ID>')).description('show one, with its message and its error'), 'show');
  for (const [name, what] of [
    ['replay', 'put them back in their queues'],
    ['delete', 'delete them for good'],
  ] as const) {
    does(
      inQueue(dead.command(`${name} [ID...]`))
        .option('--all', 'all that there are now')
        .description(what),
      name,
    );
  }
  const trace = ctl.command('trace').description('follow messages step by step');
  const choosing = (command: Command): Command =>
    command
      .option('--node <NAME>', 'only those that come to this channel or endpoint, from there on')
      .option('--contains <TEXT>', 'only those with this in their id, payload or headers')
      .option('--seconds <N>', 'after which it switches itself off (default: 900)', wholeNumber(86_400));
  does(
    paged(trace.command('list', { isDefault: true }))
      .option('--outcome <O>', 'only those that ended so, such as failed or grouped')
      .option('--message <ID>', 'only those that have a message with this id')
      .description('list the latest traces, newest first'),
    'traces',
  );
  does(trace.command('show <ID>').description('show the steps of one'), 'trace');
  does(choosing(trace.command('on')).description('begin to record'), 'traceOn');
  does(trace.command('off').description('stop recording; the traces so far stay'), 'traceOff');
  does(trace.command('clear').description('forget the traces so far'), 'traceClear');
  does(paged(ctl.command('mbeans [NAME]')).description('list managed beans, or read one by its object name'), 'mbeans');
  const level = new Argument('[LEVEL]').choices(LOG_LEVELS);
  does(
    ctl.command('log-level').addArgument(level).description('show the log level, or set it until the process ends'),
    'level',
  );

  examples(ctl, {
    'Is it healthy, and what has failed?': 'si-run ctl status --admin-port 9090',
    'Which parts does an aggregator still wait for?': 'si-run ctl queues orderLines --admin-port 9090',
    'Where does order 4711 go?': 'si-run ctl trace on --contains 4711 --admin-port 9090',
    'Deploy an edit, and fail if it is refused': 'si-run ctl reload --admin-port 9090',
    'Try every dead letter of a queue again': 'si-run ctl dead-letters replay --all --queue orders --admin-port 9090',
  });
}
