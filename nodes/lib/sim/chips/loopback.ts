import type { ChipMakers } from '../chip';

/** A jumper from MOSI to MISO. */
export const loopback: ChipMakers = {
  loopback: () => ({
    exchange: (mosi: Uint8Array, miso: Uint8Array): void => miso.set(mosi),
  }),
};
