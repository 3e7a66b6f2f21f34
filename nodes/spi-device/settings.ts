export { deviceFields as fields } from '../lib/settings/device-fields';
