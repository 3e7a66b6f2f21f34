/** Explains why a device file would not open, and what to do about it. */
import { readFile, stat } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { SpiError } from '../values/errors';
import { explainMissing, lookAround } from './missing';

export async function diagnose(error: SpiError, path: string): Promise<SpiError> {
  const { code } = error;
  switch (code) {
    case 'ENOENT':
    case 'ENOTDIR':
      return new SpiError(code, explainMissing(path, await lookAround()));
    case 'EACCES':
      return new SpiError(code, `Node-RED may not open ${path}. ${await howToPermit(path)}`);
    case 'EPERM':
      return new SpiError(
        code,
        `The system forbids opening ${path}. Start a container with --device ${path}; under systemd, check DeviceAllow and PrivateDevices.`,
      );
    case 'ENXIO':
    case 'ENODEV':
      return new SpiError(
        code,
        `${path} has no device behind it. Plug it in or bind it to spidev; restart a container whose device has come back under another number.`,
      );
    default:
      if (code.startsWith('SPI_')) return error;
      return new SpiError(code, `${path} could not be opened. ${error.message}`);
  }
}

export interface Access {
  user: string;
  group: string;
  gid: number;
  /** Whether joining the file's group would help. */
  groupMayUse: boolean;
}

export async function whoMayOpen(path: string): Promise<Access | undefined> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return undefined;
  const { gid, mode } = stats;
  const groupMayUse = gid !== 0 && (mode & 0o060) === 0o060;
  return { user: userName(), group: await groupName(gid), gid, groupMayUse };
}

async function howToPermit(path: string): Promise<string> {
  const container = `A container needs --device ${path} and --group-add`;
  const access = await whoMayOpen(path);
  if (!access) return `Check the permissions of the folders above it. ${container}.`;
  const { user, group, gid, groupMayUse } = access;
  const cure = groupMayUse
    ? `Join its group, ${group}, with "sudo usermod -aG ${group} ${user}", and restart Node-RED.`
    : `Its group is ${group}, which is no use to an ordinary user: add a udev rule that gives it mode 0660 and a group of which ${user} is a member.`;
  return `${cure} ${container} ${gid}.`;
}

async function groupName(gid: number): Promise<string> {
  const groups = await readFile('/etc/group', 'utf8').catch(() => '');
  return new RegExp(`^([^:\\n]+):[^:\\n]*:${gid}:`, 'm').exec(groups)?.[1] ?? String(gid);
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return 'USER'; // A container's user often has no name.
  }
}
