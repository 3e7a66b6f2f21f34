/** What the self-test's route takes and gives. The editor uses these types too. */
import type { ErrorSummary } from '../lib/values/errors';

export interface SelfTestRequest {
  /** The config node's properties, as its form has them. */
  settings: Record<string, string | number | boolean>;
  /** The flow or subflow that the config node belongs to, for `${ENV_VAR}`. */
  flow?: string;
  /** The user has confirmed a jumper from MOSI to MISO. Without this no bit is clocked. */
  wiring?: boolean;
}

export type Verdict = 'echo' | 'ones' | 'zeros' | 'tooFast' | 'garbled';

export interface WiringResult {
  verdict: Verdict;
  /** The pattern and its reply at the device's own speed, in hex. */
  sent: string;
  received: string;
  /** With `tooFast`, the highest speed tried at which the pattern came back. */
  workingHz?: number;
}

export interface Accepted {
  simulated: boolean;
  /** The controller lacks LSB-first, so bits are reversed before they reach it. */
  softwareLsbFirst: boolean;
  /** The controller's own select pin moves along with the GPIO select line. */
  ownSelectToggles: boolean;
}

/**
 * Has a part for each stage that the test reached. An `error` without `accepted` is about the
 * settings.
 */
export interface SelfTestResult {
  accepted?: Accepted;
  wiring?: WiringResult;
  error?: ErrorSummary;
}
