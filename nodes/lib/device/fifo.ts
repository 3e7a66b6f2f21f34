interface Cell<T> {
  item: T;
  next?: Cell<T>;
}

/** A queue. An array's shift() would copy the whole of a long one. */
export class Fifo<T> {
  private head: Cell<T> | undefined;
  private tail: Cell<T> | undefined;

  get first(): T | undefined {
    return this.head?.item;
  }

  push(item: T): void {
    const link = { item };
    if (this.tail) this.tail.next = link;
    else this.head = link;
    this.tail = link;
  }

  shift(): T | undefined {
    const item = this.first;
    this.head = this.head?.next;
    if (!this.head) this.tail = undefined;
    return item;
  }

  /** Takes out the items that match, and returns them in order. */
  remove(matches: (item: T) => boolean): T[] {
    const removed: T[] = [];
    let cell = this.head;
    this.head = this.tail = undefined;
    for (; cell; cell = cell.next) {
      if (matches(cell.item)) removed.push(cell.item);
      else this.push(cell.item);
    }
    return removed;
  }
}
