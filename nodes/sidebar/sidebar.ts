/** The runtime's half of the SPI sidebar: its routes, over a monitor of the running devices. */
import type { Request } from 'express';
import type { NodeAPI } from 'node-red';
import type { DeviceNode } from '../lib/red/node/device-node';
import { answer, parameter } from '../lib/red/routes/http';
import { reportChip, setControl } from './chips';
import { Monitor } from './monitor';
import type { Origin } from './protocol';

const TOKEN = /^[\w-]{1,64}$/;
const FROM_LAST_ANSWER = 'Send the one from the last answer, or none.';

export interface Sidebar {
  /** Shows a device until its config node closes. */
  watch(node: DeviceNode, path: string): void;
}

/** A node in a subflow runs under an id of its own. Its path is tab/instance/…/node. */
function locate(RED: NodeAPI, id: string): Origin {
  const { _alias, _path } = (RED.nodes.getNode(id) ?? {}) as { _alias?: string; _path?: string };
  return _alias ? { node: _alias, instance: _path?.split('/')[1] } : { node: id };
}

export function serveSidebar(RED: NodeAPI): Sidebar {
  const monitor = new Monitor((id) => locate(RED, id));

  RED.httpAdmin.get(
    '/spidev/monitor',
    RED.auth.needsPermission('spi-device.read'),
    answer((request: Request) => {
      const cursor = parameter(request, 'cursor', TOKEN, FROM_LAST_ANSWER);
      const paused = parameter(request, 'paused', /^(true|false)$/, 'Send true or false.');
      return monitor.report(cursor, paused !== 'true');
    }),
  );

  RED.httpAdmin.get(
    '/spidev/readings/:device',
    RED.auth.needsPermission('spi-device.read'),
    answer(({ params }: Request) => ({
      series: monitor.series(String(params.device)),
    })),
  );

  // An editor asks during a deploy too, so a chip that is not running is no error: it shows nothing.
  RED.httpAdmin.get(
    '/spidev/sim/:device',
    RED.auth.needsPermission('spi-device.read'),
    answer((request: Request) => {
      const address = parameter(request, 'address', /^\d{1,15}$/, 'Send a whole decimal number.');
      const picture = parameter(request, 'picture', TOKEN, FROM_LAST_ANSWER);
      return reportChip(monitor.chip(String(request.params.device)), Number(address), picture);
    }),
  );

  RED.httpAdmin.post(
    '/spidev/sim/:device/controls/:control',
    RED.auth.needsPermission('spi-device.write'),
    answer(({ params, body }: Request) => {
      const { value } = Object(body) as { value?: unknown };
      setControl(monitor.chip(String(params.device)), String(params.control), value);
      return { value };
    }),
  );

  return {
    watch(node: DeviceNode, path: string): void {
      const { id, name = '', device, chip } = node;
      const watched = { id, name: String(name), path, device, chip };
      monitor.add(watched);
      node.on('close', () => monitor.remove(watched));
    },
  };
}
