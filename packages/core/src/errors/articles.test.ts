import { aOrAn, openingWith } from './articles';

test('a name gets the article that it is spoken with', () => {
  expect(['Customer', 'Address', 'Order', 'User', 'Upload'].map(aOrAn)).toEqual([
    'a Customer',
    'an Address',
    'an Order',
    'a User',
    'an Upload',
  ]);
  expect(['Customer', 'Invoice'].map(openingWith)).toEqual(['A Customer', 'An Invoice']);
});
