import type { ModelMakers } from '../chip';
import { Expanders, PiFace } from './pins/expanders';
import { Hc165Chain, Hc595Chain } from './pins/shift-registers';

export const pins: ModelMakers = {
  mcp23s17: () => new Expanders(2, [0]),
  'mcp23s17-stack': () => new Expanders(2, [0, 1, 4, 5]),
  mcp23s08: () => new Expanders(1, [0]),
  piface: () => new PiFace(),
  '74hc595': () => new Hc595Chain(),
  '74hc165': () => new Hc165Chain(),
};
