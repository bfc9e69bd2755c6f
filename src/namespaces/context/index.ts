import { element, refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';
import { propertyPlaceholder } from './property-placeholder.js';

export const namespace: Namespace = {
  elements: [
    propertyPlaceholder,
    element('annotation-config', {
      summary: 'Switches on annotations in Java. There is nothing to switch here.',
      attributes: {},
    }),
    refusedElement('component-scan', 'Declare each component with <bean>, and its endpoints in XML.'),
    refusedElement('property-override', 'Use placeholders for the values that change.'),
  ],
};
