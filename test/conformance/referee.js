// Builds the Java runners in referee/, and says how to start one.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const project = path.join(import.meta.dirname, 'referee');
const classes = path.join(project, 'target/classes');
const libraries = path.join(project, 'target/classpath.txt');
const stamp = path.join(classes, '.compiled');

const isStale = (made, sources) =>
  !existsSync(made) || sources.some((source) => statSync(source).mtimeMs > statSync(made).mtimeMs);

/** The arguments of `java` that run a class of the package `referee`. Maven is asked only when the pom has changed. */
export function javaArguments(runner) {
  const run = (command, args) => execFileSync(command, args, { cwd: project, stdio: ['ignore', 2, 2] });
  if (isStale(libraries, [path.join(project, 'pom.xml')])) {
    rmSync(libraries, { force: true });
    run('mvn', ['-q', '-B', 'dependency:build-classpath', `-Dmdep.outputFile=${libraries}`]);
  }
  const jars = readFileSync(libraries, 'utf8').trim();
  const sources = readdirSync(path.join(project, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.java'))
    .map((name) => path.join(project, 'src', name));
  if (isStale(stamp, [libraries, ...sources])) {
    const options = ['-J-XX:TieredStopAtLevel=1', '-parameters', '-nowarn', '-proc:none', '-encoding', 'UTF-8'];
    run('javac', [...options, '-cp', jars, '-d', classes, ...sources]);
    writeFileSync(stamp, '');
  }
  const settings = ['file.encoding=UTF-8', 'user.timezone=UTC', 'user.language=en', 'user.country=US'];
  const classpath = [classes, import.meta.dirname, jars].join(path.delimiter);
  const quick = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  return [...quick, ...settings.map((each) => `-D${each}`), '-cp', classpath, `referee.${runner}`];
}
