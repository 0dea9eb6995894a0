import { namesFor } from './naming';

test.each([
  ['Person', 'people'],
  ['OrderLine', 'order_lines'],
  ['HTTPRequest', 'http_requests'],
  ['Category', 'categories'],
  ['Address2', 'address2'],
  ['Straße', 'straßes'],
  ['Staff', 'staff'],
])('the table of %s is %s', (name, table) => expect(namesFor()?.table(name)).toBe(table));

test.each([
  ['OrderID', 'order_id'],
  ['userIDs', 'user_ids'],
  ['line2Text', 'line2_text'],
  ['already_snake', 'already_snake'],
  ['größeÄnderung', 'größe_änderung'],
])('the column of %s is %s', (name, column) => expect(namesFor()?.column(name)).toBe(column));
