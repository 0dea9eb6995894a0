export type TargetName = 'sqlite' | 'postgres' | 'mariadb' | 'mysql';
export type Family = 'sqlite' | 'postgres' | 'mysql';

/** Set for each project in jest.config.js. */
declare const KEYWEAVE_TARGET: { name: TargetName; url?: string };

const family: Family = KEYWEAVE_TARGET.name === 'mariadb' ? 'mysql' : KEYWEAVE_TARGET.name;

/** The database that this run of the suite is on. MariaDB and MySQL 8 are one `family`. */
export const target = {
  ...KEYWEAVE_TARGET,
  family,
  run: process.env.KEYWEAVE_TEST_RUN as string,
  directory: process.env.KEYWEAVE_TEST_DIRECTORY as string,
};

/** Picks what differs between databases, such as a type's name in DDL. */
export function byFamily<T>(choices: Record<Family, T>): T {
  return choices[family];
}

/** `test`, on the named databases only. Elsewhere the test does not exist, so it is not counted as skipped. */
export function testOn(
  ...names: TargetName[]
): (title: string, body: () => unknown, timeout?: number) => void {
  return (title, body, timeout) => {
    if (names.includes(target.name)) test(title, async () => void (await body()), timeout);
  };
}
