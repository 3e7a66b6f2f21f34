const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const vm = require('node:vm');
const { Scales } = require('../../../../build/lib/device/scales');

const MIB = 2 ** 20;
const weigh = (msg) => new Scales().weigh(msg);

describe('the weight of a message', () => {
  const holders = {
    'an array of numbers': () => new Array(MIB / 8).fill(1),
    text: () => '温'.repeat(MIB / 2),
    'a view of a larger Buffer': () => Buffer.alloc(MIB).subarray(9, 12),
    'a DataView': () => new DataView(new ArrayBuffer(MIB), 0, 1),
    'an ArrayBuffer': () => new ArrayBuffer(MIB),
    'a Set': () => new Set([Buffer.alloc(MIB)]),
    'an instance of a class': () => Object.assign(new Date(), { data: Buffer.alloc(MIB) }),
    'every other step': () =>
      Array.from({ length: 512 }, (_, at) => (at % 2 ? { write: Buffer.alloc(4096) } : {})),
    "a Function node's objects": () =>
      vm.runInNewContext('new Map([[1, [new Uint8Array(2 ** 20)]]])'),
  };
  for (const [name, make] of Object.entries(holders)) {
    it(`includes the 1 MiB in ${name}, wherever that is`, () => {
      for (const msg of [{ payload: make() }, { payload: 1, a: { b: [{ c: make() }] } }]) {
        const weight = weigh(msg);
        assert.ok(weight >= MIB && weight < 1.6 * MIB, String(weight));
      }
    });
  }

  it('includes what messages share only once, until a refusal', () => {
    const scales = new Scales();
    const file = Buffer.alloc(MIB);
    const req = Object.assign(new EventEmitter(), { body: 'a'.repeat(MIB / 2) });
    const next = () => scales.weigh({ payload: file.subarray(0, 9), req, res: { _res: req } });
    assert.ok(next() > 2 * MIB);
    assert.ok(next() < 1000);
    scales.forget();
    assert.ok(next() > 2 * MIB);
  });

  it('leaves out the server behind a request', () => {
    const req = Object.assign(new EventEmitter(), { server: { cache: Buffer.alloc(MIB) } });
    assert.ok(weigh({ req }) < MIB / 10);
  });

  it('is found without running a getter or a proxy', () => {
    let calls = 0;
    const trap = { enumerable: true, get: () => calls++ };
    const msg = {
      list: Object.defineProperty(new Array(100).fill(1), 0, trap),
      map: Object.defineProperty(new Map([[1, 2]]), 'size', trap),
      req: Object.defineProperty(new EventEmitter(), 'body', trap),
      proxy: new Proxy({}, new Proxy({}, trap)),
      last: Buffer.alloc(MIB),
    };
    assert.ok(weigh(Object.defineProperty(msg, 'payload', trap)) > MIB);
    assert.equal(calls, 0);
  });

  it('is found for circles, and for objects too deep or too branched to walk', () => {
    const circle = { list: [] };
    circle.list.push(circle, circle.list);
    assert.ok(weigh(circle) < 10_000);
    let deep = {};
    let branched = [];
    for (let n = 0; n < 100_000; n++) deep = { deep };
    for (let n = 0; n < 100; n++) branched = new Array(100).fill(branched);
    const weight = weigh({
      deep,
      branched,
      empty: new Array(2 ** 32 - 1),
      last: Buffer.alloc(MIB),
    });
    assert.ok(Number.isSafeInteger(weight) && weight > MIB);
  });
});
