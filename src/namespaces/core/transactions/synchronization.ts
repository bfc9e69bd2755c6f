import { required } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, type ElementDefinition, optional } from '../../../config/element.js';
import { beanOf, expression, instanceOf, outputChannel, text } from '../../../config/kinds.js';
import { SynchronizationFactory, synchronizationVariables } from '../../../container/build/transactional.js';
import type { Expression } from '../../../expression/index.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { Message } from '../../../messaging/message.js';
import { after, attempt, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';

interface Step {
  readonly expression: Expression | undefined;
  readonly channel: MessageChannel | undefined;
}

const stepAttributes = {
  expression: expression('Evaluated on the polled message.'),
  channel: outputChannel('Receives the result of the expression, or with none the polled message.'),
};

function stepElement(name: string, summary: string): ElementDefinition<Step> {
  return element(name, {
    summary,
    attributes: stepAttributes,
    check(definition) {
      if (definition.has('expression') || definition.has('channel')) return;
      throw new Problem('SI2005', `<${name}> has nothing to do`, 'Add "expression", "channel" or both.');
    },
  });
}

export const transactionSynchronizationFactory = element('transaction-synchronization-factory', {
  summary: 'Says what to do with a polled message when its transaction ends.',
  attributes: { id: required(text('Its name.')) },
  children: {
    before: optional(stepElement('before-commit', 'Runs inside the transaction; a failing expression rolls it back.')),
    committed: optional(stepElement('after-commit', 'Runs once the transaction has committed.')),
    rolledBack: optional(stepElement('after-rollback', 'Runs once the transaction has rolled back.')),
  },
  check(definition) {
    if (definition.slots.size > 0) return;
    throw new Problem(
      'SI2005',
      'this factory has nothing to do',
      'Add <after-commit>, <after-rollback> or <before-commit>.',
    );
  },
  build: ({ before, committed, rolledBack }, { runtime }) => factory(runtime, before, committed, rolledBack),
});

export const synchronizationClasses = [
  builtin('ExpressionEvaluatingTransactionSynchronizationProcessor', {
    summary: 'The steps of a <transaction-synchronization-factory>, as a bean.',
    properties: {
      beforeCommitExpression: stepAttributes.expression,
      beforeCommitChannel: stepAttributes.channel,
      afterCommitExpression: stepAttributes.expression,
      afterCommitChannel: stepAttributes.channel,
      afterRollbackExpression: stepAttributes.expression,
      afterRollbackChannel: stepAttributes.channel,
    },
    create: (values, { runtime }) =>
      factory(
        runtime,
        { expression: values.beforeCommitExpression, channel: values.beforeCommitChannel },
        { expression: values.afterCommitExpression, channel: values.afterCommitChannel },
        { expression: values.afterRollbackExpression, channel: values.afterRollbackChannel },
      ),
  }),
  builtin('DefaultTransactionSynchronizationFactory', {
    summary: 'A synchronization factory around such a processor.',
    arguments: {
      processor: required(beanOf('a synchronization processor', instanceOf(SynchronizationFactory), 'Its steps.')),
    },
    create: (values) => values.processor,
  }),
];

function factory(runtime: Runtime, before?: Step, committed?: Step, rolledBack?: Step): SynchronizationFactory {
  const perform = (step: Step | undefined, polled: Message): Pending =>
    after(
      step?.expression === undefined ? polled : step.expression(polled, synchronizationVariables.get(polled)),
      (result) => {
        if (result == null) return;
        const outgoing = result instanceof Message ? result : polled.withPayload(result);
        // The outcome of the transaction does not hang on this send, so its failure has no sender to go to.
        return attempt(
          () => step?.channel?.send(outgoing, 0),
          (error) => runtime.reportFailure(error),
        );
      },
    );
  return new SynchronizationFactory((polled) => ({
    beforeCommit: () => perform(before, polled),
    afterCommit: () => perform(committed, polled),
    afterRollback: () => perform(rolledBack, polled),
  }));
}
