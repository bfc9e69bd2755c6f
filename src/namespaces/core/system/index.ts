import type { Namespace } from '../../../config/vocabulary.js';
import { controlBus } from './control-bus.js';
import { annotationConfig, applicationEventMulticaster, management, publishingInterceptor } from './java-only.js';
import { messageHistoryElement } from './message-history.js';
import { ROLE_CONTROLLER, RoleController } from './roles.js';

export const system: Namespace = {
  elements: [
    controlBus,
    messageHistoryElement,
    annotationConfig,
    applicationEventMulticaster,
    management,
    publishingInterceptor,
  ],
  beans: { [ROLE_CONTROLLER]: (context) => new RoleController(context) },
};
