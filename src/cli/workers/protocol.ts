// What the supervisor and its workers say to each other.

/** The environment variable that holds a worker's number, from 1. */
export const WORKER_NUMBER = 'SI_RUN_WORKER';

/** `ready` and `refused` are votes on a reload. `finished` comes before an exit that is not a death. */
export type FromWorker = 'started' | 'ready' | 'refused' | 'finished';

/** `reload` asks for a vote; `commit` and `abort` answer one. */
export type ToWorker = 'reload' | 'commit' | 'abort';
