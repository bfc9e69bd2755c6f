import type { Namespace } from '../../config/vocabulary.js';
import { advice } from './advice/index.js';
import { channels } from './channels/index.js';
import { endpoints } from './endpoints/index.js';
import { gateways } from './gateways/index.js';
import { grouping } from './grouping/index.js';
import { routing } from './routing/index.js';
import { system } from './system/index.js';
import { transactions } from './transactions/index.js';
import { transforming } from './transforming/index.js';

const families: readonly Namespace[] = [
  channels,
  endpoints,
  routing,
  grouping,
  transforming,
  gateways,
  advice,
  transactions,
  system,
];

export const namespace: Namespace = {
  elements: families.flatMap((family) => family.elements),
  classes: families.flatMap((family) => family.classes ?? []),
  types: families.flatMap((family) => family.types ?? []),
  beans: Object.fromEntries(families.flatMap((family) => Object.entries(family.beans ?? {}))),
};
