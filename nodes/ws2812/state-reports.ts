/** A strip's state as Home Assistant's MQTT JSON light takes it. */
import type { Node, NodeMessage } from 'node-red';
import type { Colour } from '../lib/values/colour-spaces';
import { toColour } from '../chips/strips/pixels';
import type { Scene } from './picture/scene';

export interface Light {
  state: 'ON' | 'OFF';
  brightness: number;
  color_mode: 'rgb' | 'rgbw';
  color: Omit<Colour, 'w'> | Colour;
  effect: string;
}

/** During a transition, this is the state that it will end in. */
export function lightOf(scene: Scene, hasWhite: boolean): Light {
  const { isLit, brightness, pixel, effect } = scene.summary();
  const { w, ...rgb } = toColour(pixel);
  return {
    state: isLit && brightness > 0 ? 'ON' : 'OFF',
    brightness: brightness > 0 ? Math.max(1, Math.round(brightness)) : 0,
    color_mode: hasWhite ? 'rgbw' : 'rgb',
    color: hasWhite ? { ...rgb, w } : rgb,
    effect: effect ?? 'none',
  };
}

export class StateReports {
  private hasFailed = false;
  /** At the start, the nodes that this one is wired to may not have been made yet. */
  private readonly first = setImmediate(() => this.send());

  constructor(
    private readonly node: Node,
    private readonly scene: Scene,
    private readonly hasWhite: boolean,
  ) {}

  addTo(msg: NodeMessage): NodeMessage {
    return Object.assign(msg, { light: lightOf(this.scene, this.hasWhite) });
  }

  /** A hub sends no commands to a light that has failed, so it must be told when that is over. */
  frameEnded(failed: boolean, hadMessages: boolean): void {
    if (this.hasFailed && !failed && !hadMessages) this.send();
    this.hasFailed = failed;
  }

  /** For a hub's node that a deploy has restarted. */
  repeat(): void {
    if (!this.hasFailed) this.send();
  }

  stop(): void {
    clearImmediate(this.first);
    this.hasFailed = false;
  }

  private send(): void {
    this.node.send(this.addTo({}));
  }
}
