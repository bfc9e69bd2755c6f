import { Exception } from '../../../messaging/exceptions.js';

export class JMException extends Exception {
  static override readonly javaName: string = 'javax.management.JMException';
}

export class MalformedObjectNameException extends JMException {
  static override readonly javaName: string = 'javax.management.MalformedObjectNameException';
}

export class InstanceNotFoundException extends JMException {
  static override readonly javaName: string = 'javax.management.InstanceNotFoundException';
}

export class AttributeNotFoundException extends JMException {
  static override readonly javaName: string = 'javax.management.AttributeNotFoundException';
}
