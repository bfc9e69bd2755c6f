import { remoteFiles } from '../../protocols/remote-files/namespace.js';
import { sessionFactory } from './factory.js';

export const namespace = remoteFiles('Sftp', [sessionFactory]);
