import type { Namespace } from '../../../config/vocabulary.js';
import { gateway, gatewayProxyFactoryBean } from './gateway.js';
import { messagingTemplate } from './messaging-template.js';

export const gateways: Namespace = { elements: [gateway], classes: [gatewayProxyFactoryBean, messagingTemplate] };
