import type { ModelMakers } from '../chip';
import { adcs } from './adcs';
import { dacs } from './dacs';
import { displays } from './displays';
import { loopback } from './loopback';
import { memories } from './memories';
import { readers } from './readers';
import { pins } from './pins';
import { sensors } from './sensors';
import { strips } from './strips';
import { thermometers } from './thermometers';

export const MAKERS: ModelMakers = {
  ...loopback,
  ...adcs,
  ...strips,
  ...memories,
  ...displays,
  ...thermometers,
  ...sensors,
  ...dacs,
  ...readers,
  ...pins,
};
