import type { Namespace } from '../../config/vocabulary.js';
import { classes } from './classes.js';
import { executor, scheduler, taskScheduler } from './executors.js';
import { scheduledTasks } from './scheduled-tasks.js';

export const namespace: Namespace = {
  elements: [executor, scheduler, scheduledTasks],
  classes,
  beans: { taskScheduler },
};
