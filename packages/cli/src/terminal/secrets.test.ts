import { hidePasswords } from './secrets';

test.each([
  ['postgres://ann:s3cret@db/shop', 'postgres://ann:***@db/shop'],
  ["bad 'mysql://ann:p@ss/w#rd@db:3306/shop' here", "bad 'mysql://ann:***@db:3306/shop' here"],
  ['postgres://db/shop?password=s3cret&ssl=true', 'postgres://db/shop?password=***&ssl=true'],
  ['postgres://ann@db:5432/shop', 'postgres://ann@db:5432/shop'],
])('hides the password of %s', (text, expected) => {
  expect(hidePasswords(text)).toBe(expected);
});
