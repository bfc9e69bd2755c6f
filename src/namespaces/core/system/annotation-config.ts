import { element } from '../../../config/element.js';

export const annotationConfig = element('annotation-config', {
  summary: 'Switches on annotations in Java. There is nothing to switch here.',
  attributes: {},
});
