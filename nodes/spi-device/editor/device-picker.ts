/** The path input: the devices to pick from, and what is known of the one that it names. */
import { isEnvVar } from '../../lib/red/editor/definition';
import type { EditorNode } from '../../lib/red/editor/node';
import { fetchHost } from '../../lib/red/editor/host';
import { simulatedChipOf, simulatedPath } from '../../lib/values/simulated-path';
import { formOf, elementFor, showHint } from '../../lib/red/editor/elements';
import { addPicker, type Option } from '../../lib/red/editor/picker';
import type { FoundDevice, Host } from '../../lib/red/routes/host';
import { nearest } from '../../lib/values/nearest';
import { fields } from '../settings';
import {
  adviseOnAbsence,
  adviseOnBinding,
  adviseOnDenial,
  showAdvice,
  type Advice,
} from './advice';

interface Finding {
  hint?: string;
  isError?: boolean;
  advice?: Advice[];
}

function listOptions(node: EditorNode, { devices, simulated }: Host): Option[] {
  const real = devices.flatMap(({ path, links, controller, denied }) => {
    const shared = { heading: node._('path.found'), warning: denied && node._('no permission') };
    return [
      { ...shared, value: path, detail: controller },
      ...links.map((link) => ({ ...shared, value: link, detail: `→ ${path}` })),
    ];
  });
  return [...real, ...simulated.map((value) => ({ value, heading: node._('path.simulated') }))];
}

/** Adds the name that was probably meant, if there is one. */
function withNearest(node: EditorNode, hint: string, name: string | undefined): string {
  return name ? `${hint} ${node._('path.meant', { name })}` : hint;
}

function describeFound(node: EditorNode, text: string, device: FoundDevice): Finding {
  const { path, links, controller, denied } = device;
  const facts = [
    denied ? node._('path.denied') : node._('path.usable'),
    controller && node._('path.controller', { controller }),
    ...[path, ...links].filter((name) => name !== text),
  ];
  return {
    hint: facts.filter(Boolean).join(' · '),
    isError: denied !== undefined,
    advice: denied && adviseOnDenial(node, path, denied),
  };
}

function describeReal(node: EditorNode, text: string, host: Host): Finding {
  const spellings = [text, `/dev/${text}`, `/dev/spidev${text}`];
  const device = host.devices.find(({ path, links }) =>
    [path, ...links].some((name) => spellings.includes(name)),
  );
  if (device) return describeFound(node, text, device);

  const name = `spi${/\d+\.\d+$/.exec(text)?.[0]}`;
  const hint = host.absence ? node._('path.none') : node._('path.unlisted');
  if (host.unbound.includes(name)) return { hint, advice: [adviseOnBinding(node, name)] };
  const paths = host.devices.flatMap(({ path, links }) => [path, ...links]);
  return {
    hint: withNearest(node, hint, nearest(text, paths)),
    advice: adviseOnAbsence(node, host),
  };
}

function describe(node: EditorNode, text: string, host: Host): Finding {
  // Every runtime has simulated chips, so this one did not answer.
  if (host.simulated.length === 0) return { hint: node._('noAnswer'), isError: true };
  if (isEnvVar(text)) return { advice: adviseOnAbsence(node, host) };
  const chip = simulatedChipOf(text);
  if (chip !== undefined) {
    const chips = host.simulated.map((path) => simulatedChipOf(path)!);
    if (chips.includes(chip)) return { hint: node._('path.isSimulated') };
    const meant = nearest(chip, chips);
    const hint = withNearest(node, node._('path.noSuchChip'), meant && simulatedPath(meant));
    return { hint, isError: true };
  }
  const finding = describeReal(node, text, host);
  if (!host.addonError || host.absence === 'notLinux') return finding;
  return {
    ...finding,
    advice: [[node._('advice.noAddon')], [host.addonError], ...(finding.advice ?? [])],
  };
}

export function pickDevice(node: EditorNode): void {
  const input = elementFor(node, 'path');
  const box = formOf(node).find('.spi-advice');
  let host: Host | undefined;

  const remark = (): void => {
    // By the time that the runtime answers, the form may have given way to another.
    if (!host || !input[0]?.isConnected) return;
    const text = String(input.val()).trim() || String(fields.path.default);
    const { hint = '', isError, advice = [] } = describe(node, text, host);
    showHint(node, 'path', hint, isError);
    showAdvice(box, advice);
  };
  const load = async (): Promise<Option[]> => {
    host = await fetchHost();
    remark();
    return listOptions(node, host);
  };

  addPicker(input, node._('path.pick'), load);
  input.on('change input', remark);
  void load();
}
