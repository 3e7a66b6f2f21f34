/**
 * V8 compiles busy WebAssembly a second time, to make it faster. For resvg that takes seconds and
 * some 90 MB, which malloc then keeps, and it saves a screen of 128×64 about a millisecond a picture.
 * V8's only switch is for the whole process, so it is off just for such a screen's first picture:
 * code that is compiled then stays as it is.
 */
import { setFlagsFromString } from 'node:v8';

export function pauseOptimiser(): void {
  // The second flag has to stay, and has no effect on code that is compiled with the first back on.
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
}

export function resumeOptimiser(): void {
  setFlagsFromString('--wasm-dynamic-tiering');
}
