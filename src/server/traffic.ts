/** The part of an exchange that `Traffic` uses. */
export interface Watched {
  /** The exchange's position in the list. */
  index: number;
  /** Finishes the exchange if its connection is closed, and acts on a deadline that has passed. */
  check(now: number): void;
  /** Makes the reply the last one on its connection. */
  endKeepAlive(): void;
  /** Closes the connection immediately. */
  destroySocket(): void;
}

/** The exchanges in flight. One timer watches all their deadlines, so that a request need not set its own. */
export class Traffic {
  private readonly open: Watched[] = [];
  private readonly timer: NodeJS.Timeout;

  constructor(periodMilliseconds: number) {
    this.timer = setInterval(() => {
      const now = performance.now();
      for (const exchange of this.all()) exchange.check(now);
    }, periodMilliseconds).unref();
  }

  get size(): number {
    return this.open.length;
  }

  all(): Watched[] {
    return [...this.open];
  }

  has(exchange: Watched): boolean {
    return this.open[exchange.index] === exchange;
  }

  add(exchange: Watched): void {
    exchange.index = this.open.push(exchange) - 1;
  }

  remove(exchange: Watched): void {
    const last = this.open.pop() as Watched;
    if (last === exchange) return;
    last.index = exchange.index;
    this.open[last.index] = last;
  }

  close(): void {
    clearInterval(this.timer);
  }
}
