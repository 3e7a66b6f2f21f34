const assert = require('node:assert/strict');
const fc = require('fast-check');
const { decimal, integer, interval } = require('../../../../build/lib/settings/fields');
const { readSettings } = require('../../../../build/lib/settings/read-settings');
const { readConstant } = require('../../../../build/lib/settings/typed-field');
const quantities = require('../../../../build/lib/values/quantities');
const { readSwitch } = require('../../../../build/lib/values/switches');
const { readJson, readText } = require('../../../../build/lib/values/text');
const { savedAs } = require('../../../support/encodings');
const { SEED } = require('../../../support/util');

const { readDuration, readQuantity, readWhole } = quantities;
const check = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: 300 });
const locales = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'sv-SE', 'zh-CN');

describe('a typed number', () => {
  it('is read back as Intl writes a whole one in any of several countries', () => {
    check(fc.integer(), locales, (number, locale) => {
      assert.equal(readWhole(number.toLocaleString(locale)), number);
    });
  });

  it('is read back as Intl writes one with decimals', () => {
    check(fc.integer(), locales, (cents, locale) => {
      const text = (cents / 100).toLocaleString(locale, { minimumFractionDigits: 2 });
      assert.equal(readQuantity(text), cents / 100);
    });
  });

  it('is a thousand as 1.000 in a typedInput, whose numbers are bytes and lengths', () => {
    assert.deepEqual(
      ['1.000', '0', '1.5'].map((text) => readConstant(text, 'num')),
      [1000, 0, 1.5],
    );
  });

  it('never loses a suffix that it was not told of', () => {
    const suffixes = fc.string({ unit: fc.constantFrom(...'kMmuVAs%Ω²½ '), minLength: 1 });
    check(fc.nat(), suffixes, (number, suffix) => {
      fc.pre(suffix.trim() !== '');
      assert.equal(readQuantity(`${number}${suffix}`), NaN);
    });
  });

  // prettier-ignore
  for (const [unit, readings] of Object.entries({
    V: { '3.3V': 3.3, '3,3 v': 3.3, '3300mV': 3.3, '3.300 mV': NaN, '3V3': 3.3, '３．３': 3.3, '1.000': 1, '1,000': NaN, '3.3A': NaN, '3k': NaN },
    Ω: { '10k': 1e4, '4k7': 4700, '430R': 430, '4,7 kΩ': 4700, '1M': 1e6, '100 mOhm': 0.1, '1m': NaN },
    mA: { '2 A': 2000, '500mA': 500, '5V': NaN },
    bytes: { '4 KiB': 4096, '64B': 64, '256K': NaN, '256 Kb': NaN },
  })) {
    it(`is converted to ${unit}, or refused`, () => {
      for (const [text, number] of Object.entries(readings)) {
        assert.equal(readQuantity(text, unit), number, text);
      }
    });
  }
});

describe('a duration', () => {
  // prettier-ignore
  for (const [text, ms] of Object.entries({
    '500': 500, '1.000': 1000, '1,000 ms': 1000, '2s': 2000, '1,5 s': 1500, '1.1 s': 1100,
    '5 min': 300_000, '1h': 3_600_000, '1h 30min': 5_400_000, '00:05:00': 300_000, '2 Sek.': 2000,
    '5 秒': 5000, '1.500 s': NaN, '1m30': NaN, '1:30': NaN, '1s 1s': NaN, '2 Hz': NaN, 's': NaN,
  })) {
    it(`of "${text}" is ${ms} ms`, () => assert.equal(readDuration(text), ms));
  }
});

describe("a setting's error", () => {
  const fields = {
    intervalMs: interval,
    vref: decimal(3.3, 0, 9000, 'V'),
    count: integer(1, 1, 9),
  };
  const translate = (key) => ({ 'label.intervalMs': 'Repeat', 'label.vref': 'Vref' })[key] ?? key;

  for (const [config, message] of [
    [{ intervalMs: '2 Hz' }, /^Repeat \(intervalMs\) cannot be "2 Hz"\. Use a time /],
    [{ vref: '3,300' }, /^Vref cannot be "3,300"\. Its comma could mean two things/],
    [{ count: '1k' }, /^The setting count cannot be "1k"/],
  ]) {
    it(`names ${Object.keys(config)} by its label, if it has one`, () => {
      const error = { code: 'SPI_BAD_CONFIG', message };
      assert.throws(() => readSettings(fields, config, 8, translate), error);
    });
  }
});

describe('text', () => {
  it('is the same in every encoding and with every line end, as a Buffer or a string', () => {
    for (const { name, buffer, string } of savedAs('{"a":\n1}\n')) {
      assert.equal(readText(buffer), '{"a":\n1}\n', name);
      assert.deepEqual(readJson(string), { a: 1 }, name);
    }
  });

  it('gives a switch or a number from a Buffer too', () => {
    assert.equal(readSwitch(Buffer.from('OFF\r\n')), false);
    assert.equal(readSwitch(Buffer.from([1])), undefined);
    assert.equal(readWhole(Buffer.from('\ufeff3\n', 'utf16le')), 3);
  });

  it('keeps any letter that follows a byte-order mark', () => {
    check(fc.string({ unit: 'grapheme' }), fc.constantFrom('utf8', 'utf16le'), (text, encoding) => {
      assert.equal(readText(Buffer.from(`\ufeff°${text}`, encoding)), `°${text}`);
    });
  });

  it('is not found in binary data, nor in a code page that was not asked for', () => {
    const latin = Buffer.from('21 °C', 'latin1');
    for (const value of [Buffer.from([1, 128, 0]), Buffer.alloc(4), latin, 21, [65], null]) {
      assert.equal(readText(value), undefined);
    }
    assert.equal(readText(latin, 'windows-1252'), '21 °C');
  });
});
