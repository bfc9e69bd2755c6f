// Builds the Java runners in referee/, and says how to start one.
import path from 'node:path';
import { buildJava } from '../../scripts/java.js';

/** The arguments of `java` that run a class of the package `referee`. */
export function javaArguments(runner) {
  const { classes, jars } = buildJava(path.join(import.meta.dirname, 'referee'));
  const settings = ['file.encoding=UTF-8', 'user.timezone=UTC', 'user.language=en', 'user.country=US'];
  const classpath = [classes, import.meta.dirname, jars].join(path.delimiter);
  const quick = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  return [...quick, ...settings.map((each) => `-D${each}`), '-cp', classpath, `referee.${runner}`];
}
