// Line drawings on a grid of 24 by 24, in which a small square is a message.
import type { Pattern } from '../../flow.js';

/** Patterns of one family share a colour. */
export type Family = 'channel' | 'edge' | 'routing' | 'changing' | 'calling';

const square = (x: number, y: number, side = 5): string => `M${x} ${y}h${side}v${side}h-${side}z`;
const right = (x: number, y: number, length: number): string => `M${x} ${y}h${length}m-2.5-2.5l2.5 2.5-2.5 2.5`;
const left = (x: number, y: number, length: number): string => `M${x} ${y}h-${length}m2.5-2.5l-2.5 2.5 2.5 2.5`;
const ring = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0-${2 * r} 0`;
const column = (x: number): string => [2.5, 9.5, 16.5].map((y) => square(x, y)).join('');

export const ICONS: Readonly<Record<Pattern, readonly [Family, path: string]>> = {
  channel: ['channel', 'M5 7h14a2.5 5 0 0 1 0 10H5a2.5 5 0 0 1 0-10a2.5 5 0 0 1 0 10'],
  queue: ['channel', 'M1 6h21v12H1M18 9v6M14 9v6M10 9v6'],
  'publish-subscribe': ['channel', `${right(2, 12, 20)}M9 12V5${right(9, 5, 13)}M9 12v7${right(9, 19, 13)}`],
  'null channel': ['channel', `${ring(12, 12, 7)}M7 17L17 7`],
  'inbound adapter': ['edge', `M11 8V4h10v16H11v-4${right(2, 12, 14)}`],
  'outbound adapter': ['edge', `M13 8V4H3v16h10v-4${right(8, 12, 14)}`],
  'inbound gateway': ['edge', `M12 5V3h9v18h-9v-2${right(2, 8.5, 14)}${left(16, 15.5, 14)}`],
  'outbound gateway': ['edge', `M12 5V3H3v18h9v-2${right(8, 8.5, 14)}${left(22, 15.5, 14)}`],
  gateway: ['edge', `M3 4v16M21 4v16${right(6.5, 8.5, 11)}${left(17.5, 15.5, 11)}`],
  router: ['routing', `M1 12h5l9-7h7M16 12h6M16 19h6${ring(6, 12, 1)}${ring(15, 12, 1)}${ring(15, 19, 1)}`],
  filter: ['routing', 'M3 4h18l-7 8.5V20l-4-2v-5.5z'],
  splitter: ['routing', `${square(1.5, 9.5)}${right(9, 12, 5.5)}${column(17.5)}`],
  aggregator: ['routing', `${column(1.5)}${right(9, 12, 5.5)}${square(17.5, 9.5)}`],
  resequencer: ['routing', `M3 17v-4M6.5 17V7M10 17v-7M14.5 17v-4M18 17v-7M21.5 17V7${right(6, 21, 12)}`],
  'scatter-gather': ['routing', `M1 12h22M4 12l5-7h6l5 7-5 7H9z`],
  delayer: ['routing', `${ring(12, 12, 9)}M12 7v5l3.5 2.5`],
  bridge: ['routing', 'M2 8h20M4 8v11M20 8v11M4 19a8 7 0 0 1 16 0'],
  chain: ['routing', `${square(1.5, 9.5)}M6.5 12h3${square(9.5, 9.5)}M14.5 12h3${square(17.5, 9.5)}`],
  'wire tap': ['routing', `${right(2, 7, 20)}M11 7v14m-2.5-2.5l2.5 2.5 2.5-2.5${ring(11, 7, 1)}`],
  transformer: ['changing', 'M2 5h5v14H2zM17 5h5v14h-5zM7 8l10 8M7 16l10-8'],
  enricher: ['changing', `${square(1.5, 10, 4)}${right(7.5, 12, 4.5)}${square(14, 7.5, 9)}M18.5 10v4M16.5 12h4`],
  'claim check': ['changing', `M3 7h18v3a2 2 0 0 0 0 4v3H3v-3a2 2 0 0 0 0-4zM15 9.5v1M15 13.5v1`],
  service: ['calling', `${right(1, 12, 7)}M16.5 5.5L23 12l-6.5 6.5L10 12z`],
  'control-bus': ['calling', `M3 7h18M3 17h18${square(6, 4.5)}${square(14, 14.5)}`],
  endpoint: ['calling', `${square(5, 5, 14)}M1 12h4M19 12h4`],
  bean: ['calling', 'M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9'],
};
