import { factoryClasses } from '../../protocols/remote-files/factory-classes.js';
import { remoteFiles } from '../../protocols/remote-files/namespace.js';
import { constantTypes, factories } from './factories.js';

// The classes that serve both protocols are declared once, here. The registry leads their package to this namespace.
export const namespace = remoteFiles('Ftp', [...factories, ...factoryClasses], constantTypes);
