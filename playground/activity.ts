/** The requests behind some cards. A new one cancels the one before, so a slow answer never replaces a newer one. */
export class Activity {
  private controller = new AbortController();

  constructor(private readonly cards: readonly HTMLElement[]) {}

  /** Marks the cards as busy until the next `run` ends. */
  interrupt(): void {
    this.controller.abort();
    this.setBusy(true);
  }

  /** `request` returns the function that shows its answer. */
  async run(request: (signal: AbortSignal) => Promise<() => void>, onFailure: (error: unknown) => void): Promise<void> {
    this.interrupt();
    this.controller = new AbortController();
    const { signal } = this.controller;
    const show = await request(signal).catch((error) => () => onFailure(error));
    if (signal.aborted) return;
    this.setBusy(false);
    show();
  }

  private setBusy(isBusy: boolean): void {
    for (const card of this.cards) card.ariaBusy = String(isBusy);
  }
}
