import { setTimeout as wait } from 'node:timers/promises';
import type { CriteriaB } from './CriteriaB.js';

export class SearchB {
  async search({ term, takes }: CriteriaB): Promise<string> {
    await wait(takes);
    return `${term} in B`;
  }
}
