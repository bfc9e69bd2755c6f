import { required, type Values, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, choice, instanceOf } from '../../config/kinds.js';
import { chooseMethod } from '../../container/build/methods.js';
import { definitionAttributes, transactionManager, transactions } from '../../container/build/transactional.js';
import {
  DEFAULT_DEFINITION,
  ISOLATIONS,
  PROPAGATIONS,
  type TransactionDefinition,
  type TransactionManager,
  type Transactions,
} from '../../stores/transactions.js';
import { transactionAdvice } from './advice.js';

const settings = {
  propagationBehaviorName: withDefault(
    'PROPAGATION_REQUIRED',
    choice(
      PROPAGATIONS.map((each) => `PROPAGATION_${each}`),
      definitionAttributes.propagation.summary,
    ),
  ),
  isolationLevelName: withDefault(
    'ISOLATION_DEFAULT',
    choice(
      ISOLATIONS.map((each) => `ISOLATION_${each}`),
      definitionAttributes.isolation.summary,
    ),
  ),
  readOnly: definitionAttributes['read-only'],
  timeout: definitionAttributes.timeout,
};

function definitionFrom({
  propagationBehaviorName,
  isolationLevelName,
  readOnly,
  timeout,
}: Values<typeof settings>): TransactionDefinition {
  const [propagation, isolation] = [propagationBehaviorName, isolationLevelName].map((name) =>
    name.replace(/^[A-Z]+_/, ''),
  );
  return Object.freeze({ propagation, isolation, readOnly, timeout } as TransactionDefinition);
}

class TransactionAttribute {
  constructor(readonly definition = DEFAULT_DEFINITION) {}
}

const ASKED_FOR = new Error('the transaction was set to roll back');

class TransactionTemplate {
  constructor(
    private readonly current: Transactions,
    private readonly manager: TransactionManager,
    private readonly definition: TransactionDefinition,
  ) {}

  /** Gives what `work` does. If that calls `setRollbackOnly()` on its argument, the transaction rolls back with no error. */
  async execute(work: unknown): Promise<unknown> {
    const call = chooseMethod(work, undefined, undefined, ['doInTransaction']);
    let result: unknown;
    try {
      await this.current.run(this.manager, this.definition, async () => {
        let undo = false;
        result = await call({ setRollbackOnly: () => void (undo = true) });
        if (undo && this.current.innermost !== undefined) throw ASKED_FOR;
      });
    } catch (error) {
      if (error !== ASKED_FOR) throw error;
    }
    return result;
  }
}

const manager = required(transactionManager);
const attribute = beanOf(
  'a transaction attribute',
  instanceOf(TransactionAttribute),
  'The kind of transaction; by default, REQUIRED.',
);

export const classes = [
  builtin('TransactionTemplate', {
    summary: 'Lets a handler run code in a transaction: await template.execute(async () => …).',
    arguments: { transactionManager: manager },
    properties: { transactionManager: manager, ...settings },
    create: (values, context) =>
      new TransactionTemplate(context.service(transactions), values.transactionManager, definitionFrom(values)),
  }),
  builtin('DefaultTransactionAttribute', {
    summary: 'A kind of transaction.',
    properties: settings,
    create: (values) => new TransactionAttribute(definitionFrom(values)),
  }),
  builtin('MatchAlwaysTransactionAttributeSource', {
    summary: 'One kind of transaction for everything that is advised.',
    properties: { transactionAttribute: attribute },
    create: (values) => values.transactionAttribute ?? new TransactionAttribute(),
  }),
  builtin('TransactionInterceptor', {
    summary: 'A <tx:advice>, as a bean.',
    arguments: { transactionManager: manager, transactionAttributeSource: required(attribute) },
    properties: { transactionManager: manager, transactionAttributeSource: required(attribute) },
    create: (values, context) =>
      transactionAdvice(
        values.transactionManager,
        [{ name: '*', definition: values.transactionAttributeSource.definition }],
        context,
      ),
  }),
];
