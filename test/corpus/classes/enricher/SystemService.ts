import { User } from './User.ts';

export class SystemService {
  findUser({ username }: User): User {
    return this.findUserByUsername(username);
  }

  findUserByUsername(username: string): User {
    return new User(username, 'secret', `${username}@example.org`);
  }
}
