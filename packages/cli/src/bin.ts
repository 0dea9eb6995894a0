#!/usr/bin/env node
import { run } from './program';

// A reader such as `head` may leave early. The command still finishes its work.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

const writeOut = process.stdout.write.bind(process.stdout);

void run(process.argv.slice(2)).then((exitCode) => {
  // The user's config may have started timers or pools that would keep the process alive.
  writeOut('', () => process.stderr.write('', () => process.exit(exitCode)));
});
