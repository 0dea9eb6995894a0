import {
  Collection,
  Column,
  Database,
  Index,
  Key,
  Reference,
  type Related,
  Table,
  View,
} from '@keyweave/core';
import { modelOf } from '@keyweave/core/internal';
import { sqlite } from '@keyweave/sqlite';
import { graphOf, withNeighbours } from './graph';
import { layOut } from './layout';
import { toMermaid } from './mermaid';
import { toSvg } from './svg';

class Author {
  id = 0;
  @Index({ unique: true }) @Column({ length: 80 }) name = '';
  @Reference(() => Author, { nullable: true }) mentor?: Related<Author>;
}

class Book {
  @Column({ precision: 5, scale: 2 }) price = '0';
  id = 0;
  @Reference(() => Author) author?: Author;
}

class Blurb {
  @Key() @Reference(() => Book) book?: Book;
}

@Table('x"] }\n%%{init: {}}%% <script>&')
class Odd {
  @Key({ name: 'pk' }) id = 0;
  @Column({ name: '</text><b> *a* `b` #35;' }) text = '';
  @Collection(() => Style) styles?: Style[];
}

@Table('style')
class Style {
  id = 0;
  @Column({ name: 'direction LR' }) oddId = 0;
}

@View('sales by town')
class Sales {
  total = 0;
}

const tablesOf = (...entities: (new () => object)[]) =>
  modelOf(new Database({ driver: sqlite(':memory:'), entities })).tables;

test('Mermaid shows keys, types, and how many rows each end has', () => {
  expect(toMermaid(graphOf(tablesOf(Author, Book, Blurb)))).toBe(`erDiagram
  authors {
    int id PK
    string(80) name UK
    int mentor_id FK "nullable"
  }
  books {
    int id PK
    decimal price "decimal(5,2)"
    int author_id FK
  }
  blurbs {
    int book_id PK, FK
  }
  authors |o..o{ authors : "mentor_id"
  authors ||..o{ books : "author_id"
  books ||--o| blurbs : "book_id"
`);
});

test('a part of a model has its neighbours, and no line to what is left out', () => {
  const tables = tablesOf(Author, Book, Blurb);
  const { boxes, links } = graphOf(withNeighbours(tables, [tables[2]]), true);
  expect(boxes.map(({ name, rows }) => [name, rows.length])).toEqual([
    ['books', 2],
    ['blurbs', 1],
  ]);
  expect(links).toHaveLength(1);
});

test('[M9] odd names stay text in Mermaid', () => {
  expect(toMermaid(graphOf(tablesOf(Odd, Style, Sales))).split('\n')).toEqual([
    'erDiagram',
    '  _1["x#34;#93; #125;#92;n#37;#37;#123;init#58; #123;#125;#125;#37;#37; #60;script#62;#38;"] {',
    '    int _pk PK "pk"',
    '    string __text__b___a___b___35 "#60;#47;text#62;#60;b#62; #42;a#42; #96;b#96; #35;35#59;"',
    '  }',
    '  _2["style"] {',
    '    int id PK',
    '    int direction_LR FK "direction#32;LR"',
    '  }',
    '  _3["sales by town (view)"] {',
    '    int total',
    '  }',
    '  _1 ||..o{ _2 : "direction#32;LR"',
    '',
  ]);
});

test('[M9] odd names stay text in SVG', async () => {
  const svg = await toSvg(graphOf(tablesOf(Odd)));
  expect(new Set(svg.match(/(?<=<)\w+/g))).toEqual(
    new Set(['svg', 'rect', 'g', 'title', 'path', 'circle', 'text']),
  );
  expect(svg).toContain('>&#60;/text&#62;&#60;b&#62; *a* `b` #35;</text>');
});

test('no line runs through a box', async () => {
  const { boxes, lines } = await layOut(graphOf(tablesOf(Blurb, Odd)));
  const segments = lines.flatMap(({ points }) => points.slice(1).map((end, at) => [points[at], end]));
  const crossings = segments.filter(([a, b]) =>
    boxes.some(
      ({ x, y, width, height }) =>
        Math.max(a.x, b.x) > x &&
        Math.min(a.x, b.x) < x + width &&
        Math.max(a.y, b.y) > y &&
        Math.min(a.y, b.y) < y + height,
    ),
  );
  expect(lines).toHaveLength(4);
  expect(crossings).toEqual([]);
});
