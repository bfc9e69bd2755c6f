// The beans of `java.lang` that flows poll most, with this process's figures.
import os from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { gauges, type MBean } from './mbean.js';

function heapUsage(): object {
  const { total_heap_size, used_heap_size, heap_size_limit } = getHeapStatistics();
  return { committed: total_heap_size, init: -1, max: heap_size_limit, used: used_heap_size };
}

function otherUsage(): object {
  const { rss, heapTotal } = process.memoryUsage();
  const used = Math.max(rss - heapTotal, 0);
  return { committed: used, init: -1, max: -1, used };
}

export const PLATFORM: Readonly<Record<string, MBean>> = {
  'java.lang:type=Memory': gauges('java.lang.management.MemoryMXBean', {
    HeapMemoryUsage: heapUsage,
    NonHeapMemoryUsage: otherUsage,
  }),
  'java.lang:type=Runtime': gauges('java.lang.management.RuntimeMXBean', {
    Name: () => `${process.pid}@${os.hostname()}`,
    Pid: () => process.pid,
    StartTime: () => Math.round(performance.timeOrigin),
    Uptime: () => Math.round(performance.now()),
    VmName: () => 'Node.js',
    VmVersion: () => process.versions.node,
  }),
  'java.lang:type=OperatingSystem': gauges('java.lang.management.OperatingSystemMXBean', {
    Arch: os.machine,
    AvailableProcessors: os.availableParallelism,
    FreeMemorySize: os.freemem,
    Name: os.type,
    ProcessCpuTime: () => (process.cpuUsage().user + process.cpuUsage().system) * 1000,
    SystemLoadAverage: () => os.loadavg()[0],
    TotalMemorySize: os.totalmem,
    Version: os.release,
  }),
};
