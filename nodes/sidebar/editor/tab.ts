/** The editor's half of the SPI sidebar. */
import { SHOW_SIDEBAR } from '../../lib/red/editor/device-row';
import type { Report } from '../protocol';
import { showWholeErrors } from './debug';
import { Detail } from './detail';
import { DeviceList } from './devices';
import { EntryList } from './list';
import { element, setText, t } from './page';
import { get, isForbidden, Poller } from './server';
import { bringForward } from './tab-button';
import { Toolbar } from './toolbar';
import './tab.css';

const TAB = 'spidev';
const POLL_MS = 250;

let stop: (() => void) | undefined;

function build(devices: DeviceList): HTMLElement {
  const detail = new Detail(() => list.unselect());
  const list: EntryList = new EntryList(
    (id) => devices.labelOf(id),
    (entry, label) => detail.show(entry, label),
  );
  const toolbar = new Toolbar(list, () => {
    list.clear();
    detail.close();
  });
  const problem = element('div', 'spi-sidebar-problem');
  const body = element('div', 'spi-sidebar-body', devices.root, list.root, detail.root);
  const root = element('div', 'spi-sidebar', toolbar.root, problem, body);

  let cursor = '';
  const poller = new Poller(
    root,
    async () => {
      const report = await get<Report>('monitor', { cursor, paused: toolbar.paused });
      cursor = report.cursor;
      setText(problem, '');
      devices.update(report.devices);
      if (toolbar.paused) list.add([], report.leftOut + report.entries.length);
      else list.add(report.entries, report.leftOut);
      return POLL_MS;
    },
    (error) =>
      setText(problem, isForbidden(error) ? t('sidebar.forbidden') : t('sidebar.unreachable')),
  );
  const leaveDebug = showWholeErrors();
  stop = (): void => {
    leaveDebug();
    poller.stop();
    devices.update([]);
  };
  return root;
}

export function addSidebar(): void {
  if (stop) return;
  const devices = new DeviceList();
  const tab = {
    id: TAB,
    label: 'SPI',
    name: 'SPI',
    iconClass: 'fa fa-microchip',
    content: build(devices),
    action: SHOW_SIDEBAR,
    enableOnEdit: true,
    pinned: true,
  };
  RED.sidebar.addTab(tab);
  bringForward(TAB);
  RED.actions.add(SHOW_SIDEBAR, (device?: unknown) => {
    RED.sidebar.show(TAB);
    devices.reveal(typeof device === 'string' ? device : undefined);
  });
}

export function removeSidebar(): void {
  if (!stop) return;
  stop();
  stop = undefined;
  RED.sidebar.removeTab(TAB);
  RED.actions.remove(SHOW_SIDEBAR);
}
