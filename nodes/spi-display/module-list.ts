/** The form's list of modules, which follows the chip, and a simulated device. */
import { deviceOf } from '../lib/red/editor/device';
import { fillList } from '../lib/red/editor/fill';
import { elementFor } from '../lib/red/editor/elements';
import type { EditorNode } from '../lib/red/editor/node';
import type { Saved } from '../lib/settings/fields';
import { CHIPS, type ChipName } from './chips';
import { chipIn, modulesIn } from './settings';
import { hasVariants, simulatedAs } from './simulated';

function labelOf(node: EditorNode, chip: ChipName, module: string): string {
  if (module !== '') return node._(`choice.module.${module}`);
  if (chip === 'st7735') return node._('usual.st7735');
  if (chip === 'max7219') return node._('usual.max7219');
  const [width, height] = CHIPS[chip].size;
  return node._('choice.module.default', { width, height });
}

/** Gives what to call with the form's values after every edit. */
export function moduleList(node: EditorNode): (saved: Saved) => void {
  const list = elementFor(node, 'module');
  let listed: ChipName | undefined;
  let lastChip = chipIn(node) ?? 'ili9341';
  let lastPath = deviceOf(node).path;

  return (saved: Saved): void => {
    const chip = chipIn(saved);
    if (!chip) return;
    const { path } = deviceOf(saved);
    const [simulated, variant] = simulatedAs(path);
    const follows =
      chip === simulated && hasVariants(chip) && (chip !== lastChip || path !== lastPath);
    lastPath = path;
    if (chip === listed && !follows) return;

    const modules = modulesIn({ chip });
    let value = chip === lastChip ? saved.module : '';
    if (follows) {
      value = modules.includes(variant) ? variant : '';
      elementFor(node, 'layout').val(variant === 'digits' ? 'digits' : 'matrix');
    }
    listed = lastChip = chip;
    const label = (module: string): string => labelOf(node, chip, module);
    fillList(list.empty(), ['', ...modules], label, value);
    list.trigger('change');
  };
}
