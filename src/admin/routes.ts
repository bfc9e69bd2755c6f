// Every route of the admin port. The first that fits a request takes it.
import type { Route } from './route.js';
import { consoleRoutes } from './routes/console.js';
import { deadLetterRoutes } from './routes/dead-letters.js';
import { graphRoute } from './routes/graph.js';
import { mbeanRoutes } from './routes/mbeans.js';
import { metricsRoute } from './routes/metrics.js';
import { nodeRoutes } from './routes/nodes.js';
import { processRoutes } from './routes/process.js';
import { sendRoute } from './routes/send.js';
import { traceRoutes } from './routes/traces.js';
import { waitingRoutes } from './routes/waiting.js';

export const ROUTES: readonly Route[] = [
  ...consoleRoutes,
  ...processRoutes,
  metricsRoute,
  graphRoute,
  ...nodeRoutes,
  ...waitingRoutes,
  sendRoute,
  ...deadLetterRoutes,
  ...traceRoutes,
  ...mbeanRoutes,
];
