/** The sliders and switches with which the sidebar drives a simulated chip. */
import type { ChipModel, ChipView, Control } from '../../lib/sim/chip-model';

/** A control that is on or off, labelled by its id. */
export function toggle(id: string, on: boolean): Control {
  return { id, kind: 'switch', label: id, min: 0, max: 1, step: 1, value: Number(on) };
}

export function slider(
  id: string,
  [min, max, step]: [number, number, number],
  value: number,
  unit?: string,
): Control {
  return { id, kind: 'slider', label: id, min, max, step, value, unit };
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** A slider in °C that starts at room temperature. */
export function celsius(id: string, min: number, max: number, step: number): Control {
  return { id, kind: 'slider', label: id, min, max, step, value: 25, unit: '°C' };
}

/** A chip's surroundings, as the sidebar sets them. Every chip can be made `absent`. */
export abstract class ControlPanel {
  private readonly controls: Control[];

  constructor(sliders: Control[], faults: string[]) {
    const switches = [...faults, 'absent'].map((id) => toggle(id, false));
    this.controls = [...sliders, ...switches];
  }

  view(): ChipView {
    return { controls: this.controls.map((control) => ({ ...control })) };
  }

  setControl(id: string, value: number): void {
    const control = this.find(id);
    if (control) control.value = value;
  }

  protected value(id: string): number {
    return this.find(id)?.value ?? 0;
  }

  private find(id: string): Control | undefined {
    return this.controls.find((control) => control.id === id);
  }
}

export function preset(chip: ChipModel, control: string, value: number): ChipModel {
  chip.setControl?.(control, value);
  return chip;
}
