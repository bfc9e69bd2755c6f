import { refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';

const INSTEAD =
  'Beans are not proxied. Put the advice in the <request-handler-advice-chain> of the endpoint, or the <advice-chain> of its poller.';

export const namespace: Namespace = {
  elements: [
    refusedElement('config', INSTEAD),
    refusedElement('aspectj-autoproxy', INSTEAD),
    refusedElement(
      'scoped-proxy',
      'Beans are not proxied. Keep what belongs to one request in the headers of its message.',
    ),
  ],
};
