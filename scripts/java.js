// Builds a folder with a pom.xml, for the conformance referee and the benchmark's peers.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const isStale = (made, sources) =>
  !existsSync(made) || sources.some((source) => statSync(source).mtimeMs > statSync(made).mtimeMs);

/** Compiles the sources in `folders`, and gives the classes and the jars. Maven is asked only when the pom has changed. */
export function buildJava(project, folders = ['src']) {
  const classes = path.join(project, 'target/classes');
  const libraries = path.join(project, 'target/classpath.txt');
  const stamp = path.join(classes, '.compiled');
  const run = (command, args) => execFileSync(command, args, { cwd: project, stdio: ['ignore', 2, 2] });
  if (isStale(libraries, [path.join(project, 'pom.xml')])) {
    rmSync(libraries, { force: true });
    run('mvn', ['-q', '-B', 'dependency:build-classpath', `-Dmdep.outputFile=${libraries}`]);
  }
  const jars = readFileSync(libraries, 'utf8').trim();
  const sources = folders.flatMap((folder) =>
    readdirSync(path.join(project, folder), { recursive: true })
      .filter((name) => name.endsWith('.java'))
      .map((name) => path.join(project, folder, name)),
  );
  if (isStale(stamp, [libraries, ...sources])) {
    const options = ['-J-XX:TieredStopAtLevel=1', '-parameters', '-nowarn', '-proc:none', '-encoding', 'UTF-8'];
    run('javac', [...options, '-cp', jars, '-d', classes, ...sources]);
    writeFileSync(stamp, '');
  }
  return { classes, jars };
}
