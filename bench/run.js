// npm run bench [-- NAME...]: runs the workloads in bench/workloads, or those named. See docs/performance.md.
import { readdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const folder = path.join(import.meta.dirname, 'workloads');
const all = readdirSync(folder).map((file) => path.basename(file, '.js'));
const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !all.includes(name));
if (unknown !== undefined) {
  console.error(`No workload named "${unknown}". There are: ${all.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${os.availableParallelism()} × ${os.cpus()[0]?.model}, ${os.type()}`);
console.log(`Load average ${os.loadavg()[0].toFixed(2)}. Each figure is a median, then the range.`);
// Ending through exit() is what stops the servers, and clears their files away.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
for (const name of wanted.length > 0 ? wanted : all) {
  // A workload exports `title`, and `run`, which gives its results as text by label, or throws if an output was wrong.
  const { title, run } = await import(`./workloads/${name}.js`);
  console.log(`\n${title}`);
  for (const [label, result] of Object.entries(await run())) console.log(`  ${label.padEnd(54)} ${result}`);
}
