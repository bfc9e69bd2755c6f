import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { accepts } from '../../test/support/servers/needs.js';
import { eventually } from '../../test/support/servers/process.js';
import { compared, inTurns, pick } from '../figures.js';
import { freePort } from '../processes.js';
import { ours, spring } from '../sides.js';

const CONNECTIONS = 50;
const ROUNDS = 5;
const WARM = 30_000;
const TEXT = 'where is parcel p17, which left the harbour depot on monday?';
const WAYS = { 'a thread for each connection': { nio: false }, NIO: { nio: true } };

/** By the factory's id. Spring reads CRLF a byte at a time, so the length header is its better case. */
const FRAMINGS = {
  lines: { label: 'CRLF', frame: (text) => Buffer.from(`${text}\r\n`) },
  sized: { label: 'length header', frame: (text) => Buffer.from([0, 0, 0, text.length, ...Buffer.from(text)]) },
};

export const title = `TCP request and reply, on ${CONNECTIONS} connections`;

/** The processor time of a process, in microseconds; NaN where the system does not say. */
function processorTime({ pid }) {
  if (!existsSync(`/proc/${pid}/stat`)) return NaN;
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10_000;
}

/** Each connection asks again as soon as it has its reply, every byte of which is checked. */
async function load({ name, server, ports }, factory, seconds) {
  const [request, reply] = [TEXT, TEXT.toUpperCase()].map(FRAMINGS[factory].frame);
  const [began, spent] = [performance.now(), processorTime(server.child)];
  let [count, isOver] = [0, false];
  setTimeout(() => (isOver = true), seconds * 1000);
  const converse = async () => {
    let have = 0;
    const callback = (length, bytes) => {
      if (reply.compare(bytes, 0, length, have, Math.min(have + length, reply.length)) !== 0) {
        return void socket.destroy(new Error(`${name} gave a wrong reply`));
      }
      if ((have += length) < reply.length) return;
      [have, count] = [0, count + 1];
      if (isOver) socket.end();
      else socket.write(request);
    };
    const onread = { buffer: Buffer.alloc(1024), callback };
    const socket = connect({ port: ports[`${factory}.port`], host: '127.0.0.1', noDelay: true, onread });
    socket.write(request);
    await once(socket, 'close');
    if (!isOver) throw new Error(`${name} closed a connection`);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, converse));
  return {
    count,
    rate: (count / (performance.now() - began)) * 1000,
    cost: (processorTime(server.child) - spent) / count,
  };
}

/** A compiler goes by counts, so on a slow machine this takes longer. */
async function warmUp(side, factory) {
  let served = 0;
  for (let second = 0; second < (side.jvm ? 10 : 2) || served < WARM; second++)
    served += (await load(side, factory, 1)).count;
}

export async function run() {
  const running = [];
  for (const side of [...ours('tcp.xml'), ...spring('tcp.xml', WAYS, 'spring-ip')]) {
    const ports = { 'lines.port': await freePort(), 'sized.port': await freePort() };
    running.push({ ...side, ports, server: side.start(ports) });
    for (const port of Object.values(ports)) await eventually(() => accepts(port), side.name);
    for (const factory of Object.keys(FRAMINGS)) await warmUp(running.at(-1), factory);
  }
  const rows = {};
  for (const [factory, { label }] of Object.entries(FRAMINGS)) {
    const results = await inTurns(ROUNDS, running, (side) => load(side, factory, 1));
    Object.assign(
      rows,
      compared(`${label}, a second`, pick(results, 'rate'), { Spring: { atLeast: 1 } }),
      // The load shares the cores, and may be what limits a rate.
      compared(`${label}, processor time`, pick(results, 'cost'), {}, { digits: 1, unit: ' µs' }),
    );
  }
  await Promise.all(running.map(({ server }) => server.stop()));
  return rows;
}
