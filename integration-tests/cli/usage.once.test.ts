import { createProject } from '../support/project';

test('help lists the exit codes', async () => {
  const { code, stdout } = await createProject().keyweave('--help');
  expect(code).toBe(0);
  expect(stdout).toContain('2  wrong arguments');
});

test('a wrong argument exits with 2, as JSON if asked, and shows no password', async () => {
  const { code, stdout, stderr } = await createProject().keyweave(
    '--url=mysql://ann:s3cret@localhost',
    '--json',
  );
  expect({ code, stderr }).toEqual({ code: 2, stderr: '' });
  expect(JSON.parse(stdout).error).toEqual({
    code: 'usage',
    message: expect.stringContaining("unknown option '--url=mysql://ann:***@localhost'"),
  });
});
