import type { Namespace } from '../../../config/vocabulary.js';
import { annotationConfig } from './annotation-config.js';
import { controlBus } from './control-bus.js';
import { applicationEventMulticaster, publishingInterceptor } from './java-only.js';
import { leaderEventTypes } from './leader-events.js';
import { leaderClasses } from './leader.js';
import { management } from './management.js';
import { messageHistoryElement } from './message-history.js';
import { ROLE_CONTROLLER, roleController, roleControllerClass } from './roles.js';

export const system: Namespace = {
  elements: [
    controlBus,
    messageHistoryElement,
    annotationConfig,
    applicationEventMulticaster,
    management,
    publishingInterceptor,
  ],
  classes: [roleControllerClass, ...leaderClasses],
  types: leaderEventTypes,
  beans: { [ROLE_CONTROLLER]: (context) => context.service(roleController) },
};
