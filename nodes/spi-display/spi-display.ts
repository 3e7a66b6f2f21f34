import { flowNode, type NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { checkAction, isAction } from './messages/actions';
import { CHIPS } from '../chips/displays/display';
import { Chores } from './chores';
import { DigitPainter } from './playback/digit-painter';
import { geometryOf } from '../chips/displays/geometry';
import { Panel } from './panel';
import { PayloadReader } from './messages/payload';
import { PixelPainter } from './playback/pixel-painter';
import { Queue } from './playback/queue';
import type { Canvas } from './render/artwork';
import { Renderer } from './render/renderer';
import type { Painter } from './playback/scene';
import { fields, type DisplaySettings } from './settings';
import { simulatedAs, variantOf } from './simulated';
import { Stage } from './playback/player';
import { Wiring } from './wiring';

function canvasOf(settings: DisplaySettings): Canvas {
  const { foreground, background, fontSize } = settings;
  const { kind, isRound = false } = CHIPS[settings.chip];
  // Digits have no pixels, so no Buffer of text can be taken for a frame.
  const view = settings.layout === 'digits' ? { width: 0, height: 0 } : geometryOf(settings).view;
  const isTicker = kind === 'leds';
  const isMono = isTicker || kind === 'mono';
  return { view, foreground, background, fontSize, isRound, isMono, isTicker };
}

function painterOf(
  { settings, client, warn }: NodeContext<typeof fields>,
  canvas: Canvas,
): Painter {
  const { layout, count, digits, background } = settings;
  if (layout === 'digits') return new DigitPainter(count * digits, warn);
  const renderer = new Renderer(canvas, client.signal, warn);
  return new PixelPainter(renderer, geometryOf(settings), background);
}

function checkSimulatedModule({ settings, client, warn }: NodeContext<typeof fields>): void {
  const { path } = client.device.settings;
  const [chip, variant] = simulatedAs(path);
  const wanted = variantOf(settings);
  if (chip !== settings.chip || variant === wanted) return;
  const cure = `In the device's settings, choose sim:${chip}${wanted && `-${wanted}`}.`;
  warn('module', `${path} is another module than this node's, so the picture is wrong. ${cure}`);
}

export = flowNode(fields, (context) => {
  const { settings, client, warn } = context;
  const canvas = canvasOf(settings);
  // LEDs have one style, and it shows a missing value as a dash.
  const look = canvas.isTicker ? { ...settings, style: 'number' as const } : settings;
  const reader = new PayloadReader(canvas, look, warn);
  const wiring = new Wiring(context);
  const painter = painterOf(context, canvas);
  const panel = new Panel(client, settings, wiring, painter.blank);
  const queue = new Queue(painter, (scene) => stage.show(scene), client.backlog);
  const chores = new Chores(context, queue);
  const stage: Stage = new Stage(
    panel,
    chores,
    (painter.columnsPerStep * 1000) / settings.scrollSpeed,
  );
  if (CHIPS[settings.chip].kind === 'leds') stage.keepFresh();
  checkSimulatedModule(context);

  return {
    handle(pending: PendingMessage): void {
      const content = reader.read(pending.msg);
      if (!isAction(content)) return queue.add(pending, content);
      checkAction(content, settings.chip, wiring.hasBacklight);
      queue.run(
        () => panel.perform(content),
        (error) => (error ? pending.fail(error) : pending.forward()),
        content.kind === 'command' ? content.bytes.length : 0,
      );
    },
    onReady: () => chores.run(() => panel.prepare()),
    onClose: () => stage.stop(),
  };
});
