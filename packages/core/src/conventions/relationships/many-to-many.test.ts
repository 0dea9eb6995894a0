import { expectProblems, modelOf, schemaOf, typeOf } from '../../../test-support/models';
import { Abstract, Collection, Key, Reference, type Related } from '../public';

describe('[R11] a many-to-many', () => {
  class Tag {
    @Key() code = '';
    @Collection(() => Post) posts?: Post[];
  }
  class Post {
    id = 0;
    @Collection(() => Tag) tags?: Tag[];
  }

  test('by convention has a composite key and a reverse index, whichever class is listed', () => {
    for (const listed of [Tag, Post]) {
      expect(schemaOf([listed]).post_tags).toEqual([
        'post_id int, tag_code string',
        'key post_id, tag_code',
        'post_id -> posts(id) cascade',
        'tag_code -> tags(code) cascade',
        'index tag_code',
      ]);
    }
    const model = modelOf([Post]);
    const [tags] = typeOf(model, Post).navigations;
    expect(tags.inverse?.relationship).toBe(tags.onward);
    expect(tags.relationship.dependent.entityClass).toBeUndefined();
    expect(tags.relationship.dependent.properties.every(({ hidden }) => hidden)).toBe(true);
  });

  test('takes the names of its table and columns', () => {
    const joinTable = { name: 'Labels', columns: 'T', inverseColumns: ['P'] };
    const configure = (model) => model.entity(Tag).collection('posts', () => Post, { joinTable });
    expect(schemaOf([Post], { configure }).Labels.slice(0, 3)).toEqual([
      'T string, P int',
      'key T, P',
      'T -> tags(code) cascade',
    ]);
  });

  test('is refused when its ends describe different tables', () => {
    const configure = (model) => {
      model
        .entity(Tag)
        .collection('posts', () => Post, { joinTable: { name: 'labels', columns: 'a' } })
        .inverseProperty('posts', 'tags');
      model
        .entity(Post)
        .collection('tags', () => Tag, { joinTable: { name: 'labels', inverseColumns: 'b' } });
    };
    expectProblems([Post], [/describe their join table differently/], { configure });
  });

  test('may lead from a class to itself, with one end or two', () => {
    class User {
      id = 0;
      @Collection(() => User) followers?: User[];
      @Collection(() => User) following?: User[];
    }
    class Page {
      id = 0;
      @Collection(() => Page, { joinTable: 'links' }) pages?: Page[];
    }
    const schema = schemaOf([User, Page]);
    expect(schema.user_followers[1]).toBe('key user_id, follower_id');
    expect(schema.links[1]).toBe('key page_id, related_page_id');
  });
});

test('[R12] a join entity is also reached directly, ordered by its payload', () => {
  class Playlist {
    id = 0;
    @Collection(() => Entry, { orderBy: 'position' }) entries?: Entry[];
    @Collection(() => Song, { through: () => Entry, orderBy: [{ position: 'desc' }, 'title'] })
    songs?: Song[];
  }
  class Song {
    id = 0;
    title = '';
    @Collection(() => Playlist) playlists?: Playlist[];
  }
  class Entry {
    @Key() @Reference(() => Playlist) playlist?: Playlist;
    @Key() @Reference(() => Song) song?: Song;
    position = 0;
  }
  const model = modelOf([Playlist]);
  const [entries, songs] = typeOf(model, Playlist).navigations;

  expect(model.tables).toHaveLength(3);
  expect(songs.relationship).toBe(entries.relationship);
  expect(songs.inverse?.relationship).toBe(songs.onward);
  expect(songs.orderBy.map(({ property, descending }) => [property.declaringType.name, descending])).toEqual([
    ['Entry', true],
    ['Song', false],
  ]);
});

test('a join entity with two references to one class needs via', () => {
  class Member {
    id = 0;
    @Collection(() => Member, { through: () => Follow }) follows?: Member[];
  }
  class Follow {
    @Key() @Reference(() => Member) from?: Related<Member>;
    @Key() @Reference(() => Member) to?: Related<Member>;
  }
  expectProblems([Member], [/^invalidJoinEntity: .* has Follow\.from, Follow\.to.* via/]);

  const model = modelOf([Member], {
    configure: (built) => built.entity(Member).collection('follows', () => Member, { via: ['from', 'to'] }),
  });
  expect(typeOf(model, Member).navigations[0].onward?.toPrincipal?.name).toBe('to');
});

test('[R13] pairs within one hierarchy share one join table', () => {
  const joinTable = { name: 'region_links', columns: 'parent_id', inverseColumns: 'child_id' };
  @Abstract()
  class Region {
    id = 0;
  }
  class Country extends Region {
    @Collection(() => District, { joinTable }) districts?: District[];
    @Collection(() => City, { joinTable }) cities?: City[];
  }
  class District extends Region {
    @Collection(() => Country) countries?: Country[];
    @Collection(() => City) cities?: City[];
  }
  class City extends Region {
    @Collection(() => Country) countries?: Country[];
    @Collection(() => District, {
      joinTable: { name: 'region_links', columns: 'child_id', inverseColumns: 'parent_id' },
    })
    districts?: District[];
  }
  const model = modelOf([Region, Country]);
  const columnTo = (entityClass, name) =>
    typeOf(model, entityClass).navigations.find((each) => each.name === name)?.onward?.foreignKey[0];

  expect(schemaOf(model).region_links).toEqual([
    'parent_id int, child_id int',
    'key parent_id, child_id',
    'parent_id -> regions(id) cascade',
    'child_id -> regions(id) cascade',
    'index child_id',
  ]);
  expect(columnTo(District, 'cities')).toBe(columnTo(Country, 'districts'));
  expect(columnTo(City, 'districts')).toBe(columnTo(District, 'countries'));
});

test('unrelated pairs cannot share a join table', () => {
  class Book {
    id = 0;
  }
  class Reader {
    id = 0;
    @Collection(() => Book, { joinTable: 'lists' }) read?: Book[];
    @Collection(() => Book, { joinTable: 'lists' }) wanted?: Book[];
  }
  expectProblems([Reader], [/^sharedJoinTable: .*Reader\.read, Reader\.wanted all use/]);
});
