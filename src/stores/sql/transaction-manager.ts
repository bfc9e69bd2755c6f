import { explanation, toError } from '../../messaging/failures.js';
import {
  CannotCreateTransactionException,
  NestedTransactionNotSupportedException,
  type TransactionDefinition,
  type TransactionManager,
} from '../transactions.js';
import type { Database, Session } from './database.js';

/** Its status is the `Session`, which is how statements on the same database find the flow's transaction. */
export class DataSourceTransactionManager implements TransactionManager {
  constructor(
    readonly resource: Database,
    private readonly defaultTimeout = -1,
    private readonly nestingAllowed = true,
  ) {}

  async getTransaction(definition: TransactionDefinition): Promise<Session> {
    try {
      return await this.resource.begin(
        definition.timeout < 0 ? { ...definition, timeout: this.defaultTimeout } : definition,
      );
    } catch (error) {
      throw new CannotCreateTransactionException(`a transaction cannot begin: ${explanation(toError(error))}`, error);
    }
  }

  commit(session: Session): Promise<void> {
    return session.commit();
  }

  rollback(session: Session): Promise<void> {
    return session.rollback();
  }

  createSavepoint(session: Session): Promise<string> {
    if (!this.nestingAllowed) throw new NestedTransactionNotSupportedException('"nestedTransactionAllowed" is false');
    return session.savepoint();
  }

  rollbackToSavepoint(session: Session, savepoint: string): Promise<void> {
    return session.rollbackTo(savepoint);
  }

  releaseSavepoint(session: Session, savepoint: string): Promise<void> {
    return session.release(savepoint);
  }
}
