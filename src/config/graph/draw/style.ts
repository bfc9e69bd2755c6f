// The picture has a background of its own, so it is readable on any page; it follows the viewer's dark mode where it can.
import type { Family } from './icons.js';

interface Palette {
  readonly page: string;
  readonly card: string;
  readonly border: string;
  readonly text: string;
  readonly faint: string;
  readonly line: string;
  readonly error: string;
  /** The colour of the icon, and of the tile under it. */
  readonly families: Readonly<Record<Family, readonly [string, string]>>;
}

const LIGHT: Palette = {
  page: '#f8fafc',
  card: '#ffffff',
  border: '#c3ccd8',
  text: '#1b2533',
  faint: '#566274',
  line: '#66748a',
  error: '#c2352b',
  families: {
    channel: ['#4c5c74', '#e6ebf2'],
    edge: ['#1f5fbf', '#dfebfd'],
    routing: ['#1c7a48', '#dcf4e5'],
    changing: ['#a35a06', '#fdeed3'],
    calling: ['#6b3fc4', '#ece4fc'],
  },
};

const DARK: Palette = {
  page: '#141922',
  card: '#1e2530',
  border: '#414c5e',
  text: '#e7ecf3',
  faint: '#a0acbd',
  line: '#8b99ae',
  error: '#ff8a80',
  families: {
    channel: ['#aebbd0', '#2a3341'],
    edge: ['#8ab8ff', '#1b3358'],
    routing: ['#74d9a0', '#173d2b'],
    changing: ['#f5bd6a', '#47320f'],
    calling: ['#c0a4ff', '#352659'],
  },
};

function colours({ page, card, border, text, faint, line, error, families }: Palette): string[] {
  return [
    `.page{fill:${page}}`,
    `.card{fill:${card};stroke:${border}}`,
    `.pill{fill:${families.channel[1]}}`,
    `.rule{stroke:${border}}`,
    `.unchecked{stroke:${faint}}`,
    `.missing{stroke:${error}}`,
    `text{fill:${text}}`,
    `.detail{fill:${faint}}`,
    `.label{fill:${faint}}`,
    `.line{stroke:${line}}`,
    `.tip{fill:${line}}`,
    `.line.error{stroke:${error}}`,
    `.tip.error{fill:${error}}`,
    `.label.error{fill:${error}}`,
    ...Object.entries(families).flatMap(([family, [ink, tile]]) => [
      `.icon.${family}{stroke:${ink}}`,
      `.tile.${family}{fill:${tile}}`,
    ]),
  ];
}

const SHAPES = [
  'text{font-family:Helvetica,Arial,"Liberation Sans",sans-serif;font-size:12px}',
  '.name{font-size:13px;font-weight:bold}',
  '.detail{font-size:11px}',
  '.label{font-size:11px;text-anchor:middle}',
  '.icon{fill:none;stroke-width:1.6;stroke-linecap:round;stroke-linejoin:round}',
  '.line{fill:none;stroke-width:1.4}',
  '.line.side{stroke-width:1.1;stroke-dasharray:4 3}',
  '.line.error{stroke-width:1.1;stroke-dasharray:4 3}',
  '.unchecked{stroke-dasharray:4 3}',
  '.missing{stroke-dasharray:4 3}',
];

/** Set inside a page, the rules must not reach the rest of it. */
const scoped = (rules: readonly string[]): string => rules.map((rule) => `.si-flow ${rule}`).join('');

export const styleFor = (isDark: boolean): string => scoped([...SHAPES, ...colours(isDark ? DARK : LIGHT)]);

export const STYLE = `${styleFor(false)}\n@media (prefers-color-scheme:dark){${scoped(colours(DARK))}}`;
