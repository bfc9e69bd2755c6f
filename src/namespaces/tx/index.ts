import { noEffect } from '../../config/attribute.js';
import { element, refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';
import { exceptionType } from '../../expression/java/throwables.js';
import { TRANSACTION_EXCEPTIONS } from '../../stores/transactions.js';
import { advice } from './advice.js';
import { classes } from './classes.js';

const ofAnnotations = noEffect('It concerns Java’s annotations.');

const annotationDriven = element('annotation-driven', {
  summary: 'Serves Java’s @Transactional. It starts no transaction here, and says so.',
  attributes: {
    'transaction-manager': ofAnnotations,
    mode: ofAnnotations,
    'proxy-target-class': ofAnnotations,
    order: ofAnnotations,
  },
  check({ position }, diagnostics) {
    const fix =
      'Where a class had @Transactional, put <int:transactional/> on its endpoint, or use a TransactionTemplate. Then remove this.';
    diagnostics.warning('SI5501', position, 'there is no @Transactional here, so this starts no transaction', fix);
  },
});

export const namespace: Namespace = {
  elements: [
    advice,
    annotationDriven,
    refusedElement(
      'jta-transaction-manager',
      'There are no distributed transactions. Use the manager of the database or the broker, and an idempotent receiver.',
    ),
  ],
  classes,
  types: TRANSACTION_EXCEPTIONS.map(exceptionType),
};
