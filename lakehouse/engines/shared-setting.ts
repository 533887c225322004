/** A setting of a whole session. Work that runs side by side gets the highest value that any of it asks for. */
export class SharedSetting {
  private readonly usual: number;
  private readonly asked: number[] = [];
  private current: number;
  private changing: Promise<unknown> = Promise.resolve();

  constructor(usual: number) {
    this.usual = usual;
    this.current = usual;
  }

  async during<T>(value: number, work: () => Promise<T>): Promise<T> {
    this.asked.push(value);
    try {
      return await work();
    } finally {
      this.asked.splice(this.asked.indexOf(value), 1);
    }
  }

  /** To be awaited before each statement. A change takes time, so none is made between two jobs that ask for the same. */
  update(set: (value: number) => Promise<unknown>): Promise<void> {
    const change = this.changing.then(async () => {
      const wanted = this.asked.length > 0 ? Math.max(...this.asked) : this.usual;
      if (wanted !== this.current) await set(wanted);
      this.current = wanted;
    });
    this.changing = change.catch(() => {});
    return change;
  }
}
