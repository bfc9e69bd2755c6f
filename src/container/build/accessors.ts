import type { Accessors } from '../../expression/index.js';

/** The service that `<spel-property-accessors>` adds to, and that every expression of the context is compiled with. */
export const accessors = (): Accessors => ({ properties: [], indexes: [] });
