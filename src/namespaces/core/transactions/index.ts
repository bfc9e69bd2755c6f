import { builtin } from '../../../config/builtin.js';
import type { Namespace } from '../../../config/vocabulary.js';
import { PseudoTransactionManager } from '../../../stores/transactions.js';
import { synchronizationClasses, transactionSynchronizationFactory } from './synchronization.js';

const pseudoTransactionManager = builtin('PseudoTransactionManager', {
  summary:
    'A transaction manager with nothing to commit, so that a synchronization factory can act on success and failure.',
  create: () => new PseudoTransactionManager(),
});

export const transactions: Namespace = {
  elements: [transactionSynchronizationFactory],
  classes: [pseudoTransactionManager, ...synchronizationClasses],
};
