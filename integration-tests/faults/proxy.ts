import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** `before` loses the request. `after` lets the server act on it, and loses the answer. */
export type Moment = 'before' | 'after';

interface Link {
  readonly client: Socket;
  readonly server: Socket;
  state: 'open' | 'doomed' | 'silent';
}

/** A TCP proxy on loopback, in front of a server that the test has started, which cuts connections on cue. */
export class Proxy {
  /** The server's URL, through the proxy. */
  url = '';
  private readonly links = new Set<Link>();
  private readonly listener = createServer((client) => this.accept(client));
  private cue?: { pattern: RegExp; moment: Moment | 'silence' };
  private deaf = false;

  private constructor(private upstream: URL) {}

  static async start(url: string): Promise<Proxy> {
    const proxy = new Proxy(new URL(url));
    await once(proxy.listener.listen(0, '127.0.0.1'), 'listening');
    proxy.url = Object.assign(new URL(url), { port: (proxy.listener.address() as AddressInfo).port }).href;
    return proxy;
  }

  get connections(): number {
    return this.links.size;
  }

  /** Cuts the next connection that sends this text. With `silence` it stays open, and nothing more passes. */
  cutAt(pattern: RegExp, moment: Moment | 'silence'): void {
    this.cue = { pattern, moment };
  }

  cutAll(): void {
    for (const link of this.links) this.cut(link);
  }

  /** Whether there was one to cut. */
  cutAny(): boolean {
    const link = [...this.links][Math.floor(Math.random() * this.links.size)];
    if (link) this.cut(link);
    return link !== undefined;
  }

  /** Sends new connections to another server, as a load balancer would. */
  redirect(url: string): void {
    this.upstream = new URL(url);
  }

  /** While deaf, it accepts new connections and passes nothing on. */
  setDeaf(deaf: boolean): void {
    this.deaf = deaf;
  }

  async close(): Promise<void> {
    this.cutAll();
    await new Promise((resolve) => this.listener.close(resolve));
  }

  private accept(client: Socket): void {
    const server = connect(Number(this.upstream.port), this.upstream.hostname);
    const link: Link = { client, server, state: this.deaf ? 'silent' : 'open' };
    this.links.add(link);
    client.on('data', (chunk: Buffer) => this.onRequest(link, chunk));
    server.on('data', (chunk: Buffer) => {
      if (link.state === 'doomed') this.cut(link);
      else if (link.state === 'open') client.write(chunk);
    });
    for (const [from, to] of [
      [client, server],
      [server, client],
    ]) {
      from.setNoDelay().on('error', () => {});
      from.on('close', () => (this.links.delete(link), to.destroySoon()));
    }
  }

  private onRequest(link: Link, chunk: Buffer): void {
    if (this.cue?.pattern.test(chunk.toString('latin1'))) {
      const { moment } = this.cue;
      this.cue = undefined;
      if (moment === 'before') return this.cut(link);
      link.state = moment === 'after' ? 'doomed' : 'silent';
    }
    if (link.state !== 'silent') link.server.write(chunk);
  }

  private cut(link: Link): void {
    this.links.delete(link);
    link.client.destroy();
    link.server.destroy();
  }
}
