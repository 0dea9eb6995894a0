export enum Tier {
  Basic = 'basic',
  Gold = 'gold',
}

export class Contact {
  email = '';
}
