import type { Namespace } from '../../config/vocabulary.js';
import { bean } from './bean.js';
import { classes } from './classes.js';
import { environment, systemEnvironment, systemProperties } from './environment.js';
import { alias, beans, importElement } from './structure.js';
import { valueElements } from './values.js';

export const namespace: Namespace = {
  elements: [beans, importElement, alias, bean, ...valueElements],
  classes,
  beans: { environment, systemEnvironment, systemProperties },
};
