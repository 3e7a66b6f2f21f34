/** The chips of spi-sensor. */
export { adxl345 } from './accelerometers/adxl345/adxl345';
export { lis3dh } from './accelerometers/lis3dh/lis3dh';
export { ads1220 } from './converters/ads1220/ads1220';
export { ads1256 } from './converters/ads1256/ads1256';
export { custom } from './custom/custom';
export { bme280, bmp280 } from './weather/bme280/bme280';
export { bme680 } from './weather/bme680/bme680';
