/** Work that a display does without a message, and the report of its failure. */
import type { NodeContext } from '../lib/red/node/flow-node';
import type { SpiError } from '../lib/values/errors';
import type { Queue } from './playback/queue';
import type { fields } from './settings';

export class Chores {
  constructor(
    private readonly context: NodeContext<typeof fields>,
    private readonly queue: Queue,
  ) {}

  run(work: () => Promise<unknown>): void {
    this.queue.run(work, (error) => this.report(error));
  }

  /** Makes work into a timer's beat, which is skipped while the last one waits its turn. */
  beat(work: () => Promise<void>): () => void {
    let isBusy = false;
    const end = (error?: SpiError): void => {
      isBusy = false;
      this.report(error);
    };
    return (): void => {
      if (isBusy) return;
      isBusy = true;
      this.queue.run(work, end);
    };
  }

  /** A success clears the status of a chore's failure, and leaves that of a message's. */
  private report(error: SpiError | undefined): void {
    if (error) this.context.background.fail(error);
    else this.context.background.recover();
  }
}
