/** The route behind a form's live codes and calibration buttons. docs/editor.md describes it. */
import type { Request } from 'express';
import type { Node, NodeAPI } from 'node-red';
import { Client } from '../../device/client';
import type { Device } from '../../device/device';
import { badConfig, badInput, show, toSpiError } from '../../values/errors';
import type { Tap } from '../../values/inputs';
import { readInteger } from '../../values/numbers';
import { findDevice } from '../node/device-node';
import { isBlank, isObject, type Saved } from '../../settings/fields';
import { answer } from './http';
import {
  MAX_INPUTS,
  type CodesAnswer,
  type CodesRequest,
  type LiveCodes,
} from '../../settings/input-rows';

export interface CodesJob {
  /** On the deployed device that the form has chosen. It is closed afterwards. */
  client: Client;
  /** The node's properties as its form has them, unchecked, and without its rows. */
  saved: Saved;
  /** Whole numbers from 0, which the chip may lack. */
  taps: Tap[];
}

function readChannel(value: unknown): number {
  const channel = readInteger(value, 0, 255);
  if (Number.isNaN(channel)) throw badInput(`${show(value)} is not a channel. Use its number.`);
  return channel;
}

function readRequest(request: Request): CodesRequest {
  // Any web page can make a browser post a form, but not JSON.
  const body: unknown = request.is('json') && request.body;
  const { node, taps } = isObject(body) ? body : ({} as Saved);
  const isList = Array.isArray(taps) && taps.length > 0 && taps.length <= MAX_INPUTS;
  if (!isObject(node) || !isList || !taps.every(isObject)) {
    throw badInput(
      `Live codes need JSON like {"node": {"device": "ID"}, "taps": [{"channel": 0}]}, with 1 to ${MAX_INPUTS} taps.`,
    );
  }
  const readTap = ({ channel, against }: Saved): Tap => ({
    channel: readChannel(channel),
    against: isBlank(against) ? undefined : readChannel(against),
  });
  return { node, taps: taps.map(readTap) };
}

/** A new node's form picks the first device by itself, and a relay board must not get its bytes. */
function checkUsers(RED: NodeAPI, device: Device, type: string): void {
  const users = [...device.clients].flatMap(({ nodeId }) => {
    const user = RED.nodes.getNode(nodeId) as Node | null;
    return user ? [user.type] : [];
  });
  if (users.length === 0 || users.includes(type)) return;
  throw badConfig(`The device is in use by a ${users[0]} node. Choose another, or deploy first.`);
}

/** Serves POST spidev/TYPE/codes. It drives the bus, so it is not for read-only users. */
export function serveCodes(
  RED: NodeAPI,
  type: string,
  read: (job: CodesJob) => Promise<LiveCodes>,
): void {
  const handle = async (request: Request): Promise<CodesAnswer> => {
    const { node, taps } = readRequest(request);
    let client: Client | undefined;
    try {
      const { device } = findDevice(RED, node.device);
      checkUsers(RED, device, type);
      client = new Client(device, String(node.id ?? type));
      return await read({ client, saved: node, taps });
    } catch (error) {
      const { code, message } = toSpiError(error);
      const isTheForms = code === 'SPI_BAD_INPUT' || (client && code === 'SPI_BAD_CONFIG');
      if (isTheForms) throw badInput(message);
      return { error: { code, message } };
    } finally {
      await client?.close();
    }
  };
  const mayWrite = RED.auth.needsPermission('spi-device.write');
  RED.httpAdmin.post(`/spidev/${type}/codes`, mayWrite, answer(handle));
}
