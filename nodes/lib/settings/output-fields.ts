/** The settings of a node whose outputs have a safe state. */
import { flag, interval } from './fields';

export const safeOnStop = flag(true);
export const watchdogMs = interval;
