/** What the driver must know of the server. */
export interface Server {
  /** Tells it from others behind the same address. */
  readonly identity?: string;
  readonly mariadb: boolean;
  /** Whether it is a node of a Galera cluster. */
  readonly galera?: boolean;
  /** The most bytes that one statement may take. More would make the server close the connection. */
  readonly maxPacket: number;
  /** Whether the rows of one INSERT are sure to get an unbroken run of keys. */
  readonly consecutiveKeys: boolean;
}

/** Assumed until the first connection, and true of any server. */
export const UNKNOWN_SERVER: Server = { mariadb: false, maxPacket: 1024 * 1024, consecutiveKeys: false };
