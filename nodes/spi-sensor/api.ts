/** What the route behind the custom form's button gives. The editor uses these types too. */
import type { ErrorSummary } from '../lib/values/errors';

export interface TrialValue {
  name: string;
  /** The value's own bytes of the reply, in hex. */
  bytes: string;
  raw: number | null;
  /** As a status shows it, with its unit. */
  text: string;
}

/** A chip's or the bus's fault is a result, and not an error of the request. */
export type Trial =
  { reply: string; values: TrialValue[]; warnings: string[] } | { error: ErrorSummary };
