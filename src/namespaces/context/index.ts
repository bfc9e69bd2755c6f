import { element, refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';
import { componentScan } from './component-scan.js';
import { mbeanExport, mbeanServer } from './mbeans.js';
import { propertyPlaceholder } from './property-placeholder.js';

export const namespace: Namespace = {
  elements: [
    propertyPlaceholder,
    element('annotation-config', {
      summary: 'Switches on @Autowired, @Value and @Bean, for every bean.',
      attributes: {},
    }),
    componentScan,
    mbeanExport,
    mbeanServer,
    refusedElement('property-override', 'Use placeholders for the values that change.'),
  ],
};
