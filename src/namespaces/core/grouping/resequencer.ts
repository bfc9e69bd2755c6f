import { noEffect, refused } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { flag } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import type { Message } from '../../../messaging/message.js';
import { type MessageGroup, sequenceNumber } from '../../../stores/message-group.js';
import { checkCorrelating, correlating, correlatingAttributes, correlatingChildren } from './correlating.js';
import { hasWholeSequence, releaseOf, SequenceSizeReleaseStrategy } from './strategies.js';

const NO_BEAN = 'A resequencer calls no bean, and Spring ignores this. Name a strategy in "release-strategy".';

export const resequencer = consumer('resequencer', {
  summary: 'Holds back related messages, and sends them on in the order of their sequenceNumber headers.',
  attributes: {
    ...correlatingAttributes,
    'release-partial-sequences': flag(false, 'Sends each message as soon as all before it have gone.'),
    'expire-groups-upon-timeout': flag(false, 'Forgets an expired group, so that its key can start a new one.'),
    'pop-sequence': noEffect('The messages go on unchanged, as they do in Spring.'),
    comparator: refused('The order is that of the sequenceNumber header: set it with a header enricher.'),
    ref: refused(NO_BEAN),
    method: refused(NO_BEAN),
  },
  children: correlatingChildren,
  check: checkCorrelating,
  handler(values, handling, context) {
    const { definition } = context;
    let release = releaseOf(values, context);
    if (values['release-partial-sequences']) {
      const named = ['release-strategy', 'release-strategy-expression'].find((name) => definition.has(name));
      if (named !== undefined && !(release instanceof SequenceSizeReleaseStrategy)) {
        const message = `"${named}" cannot be used with "release-partial-sequences"`;
        throw new Problem('SI2006', message, 'Keep one of them.', definition.at(named));
      }
      release = new SequenceSizeReleaseStrategy(true);
    }
    return correlating(
      values,
      { inRuns: true, produce: firstRun, forgets: hasWholeSequence, release },
      handling,
      context,
    );
  },
});

/** The messages in order, up to the first gap. */
function firstRun({ messages }: MessageGroup): Message[] {
  const sorted = messages.toSorted((a, b) => sequenceNumber(a) - sequenceNumber(b));
  const gap = sorted.findIndex(
    (each, index) => index > 0 && sequenceNumber(each) > sequenceNumber(sorted[index - 1] as Message) + 1,
  );
  return gap < 0 ? sorted : sorted.slice(0, gap);
}
