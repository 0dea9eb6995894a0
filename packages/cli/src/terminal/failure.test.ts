import { QueryError } from '@keyweave/core';
import { reportFailure } from './failure';
import type { Output } from './output';

test('an error that sends the reader to its cause says how to see that', () => {
  const error = new QueryError('databaseError', "Its own words are in this error's cause.", {
    cause: new Error('no such function'),
  });
  const shown = (debug: boolean) => {
    const notes: string[] = [];
    reportFailure(error, { note: (text: string) => notes.push(text) } as unknown as Output, debug);
    return notes.join('\n');
  };
  expect(shown(false)).toMatch(/Run again with --debug to see the cause\.$/);
  expect(shown(true)).toMatch(/Caused by: Error: no such function/);
});
