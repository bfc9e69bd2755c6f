import type { Namespace } from '../../../config/vocabulary.js';
import { routerClasses } from './classes.js';
import { filter } from './filter.js';
import { recipientListRouter } from './recipient-list-router.js';
import { exceptionTypeRouter, headerValueRouter, payloadTypeRouter, router } from './routers.js';
import { scatterGather } from './scatter-gather.js';
import { selector, selectorChain, selectorClasses } from '../../../container/build/selectors.js';

export const routing: Namespace = {
  elements: [
    filter,
    selector,
    selectorChain,
    router,
    headerValueRouter,
    payloadTypeRouter,
    exceptionTypeRouter,
    recipientListRouter,
    scatterGather,
  ],
  classes: [...routerClasses, ...selectorClasses],
};
