import { message } from 'si-run';
import { builtin, consumer, expression, integer, plugin, required, source, withDefault } from 'si-run/plugin';
import { RecentMetadataStore } from './recent-metadata-store.js';

const range = source('range', {
  summary: 'Sends each whole number of a range.',
  attributes: {
    from: withDefault(1, integer('The first number.')),
    to: required(integer('The last number.')),
  },
  flow: { backlog: true },
  source({ from, to }, context) {
    // A reload goes on where the last version was, unless the range now starts elsewhere.
    const place = context.carry(`place from ${from}`, () => ({ next: from })).state;
    return { receive: () => (place.next <= to ? message(place.next++) : undefined) };
  },
});

const runningTotal = consumer('running-total', {
  summary: 'Adds up an amount of each message, and sends the total so far.',
  attributes: { amount: withDefault('payload', expression('What to add.')) },
  handler({ amount }, handling, context) {
    const sum = context.carry('sum', () => ({ total: 0 })).state;
    return handling.replying(async (request) => {
      const added = Number(await amount(request));
      if (Number.isNaN(added)) throw new TypeError('the amount is not a number');
      return (sum.total += added);
    });
  },
});

const recentStore = builtin('RecentMetadataStore', {
  summary: 'A metadata store in memory that forgets its oldest keys.',
  arguments: { capacity: required(integer('How many keys it keeps.', { min: 1 })) },
  create: ({ capacity }, context) => new RecentMetadataStore(capacity, context.carry('entries', () => new Map()).state),
});

export default plugin({
  prefix: 'tally',
  uri: 'https://example.com/schema/tally',
  packages: ['com.example.tally'],
  elements: [range, runningTotal],
  classes: [recentStore],
});
