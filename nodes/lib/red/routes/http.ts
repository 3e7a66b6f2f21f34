/** What admin routes do alike: read a query, answer in JSON, and contain every error. */
import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { isObject, type Saved } from '../../settings/fields';
import { badInput, show, toSpiError } from '../../values/errors';

const MIN_GZIP_LENGTH = 16 * 1024;

/** A parameter of the query, or '' if it is missing. Throws SPI_BAD_INPUT. */
export function parameter(request: Request, name: string, form: RegExp, cure: string): string {
  const value = request.query[name];
  if (value === undefined || value === '') return '';
  if (typeof value === 'string' && form.test(value)) return value;
  throw badInput(`The parameter ${name} is ${show(value)}. ${cure}`);
}

async function send(request: Request, response: Response, body: unknown): Promise<void> {
  const json = JSON.stringify(body);
  const packs = json.length >= MIN_GZIP_LENGTH && request.acceptsEncodings('gzip');
  const content = packs ? await promisify(gzip)(json, { level: 1 }) : json;
  if (packs) response.set('Content-Encoding', 'gzip');
  response.type('json').set('Cache-Control', 'no-store').end(content);
}

/** Express does not catch a rejection, and one that nobody catches ends Node-RED. */
export function answer(handle: (request: Request) => unknown): RequestHandler {
  return (request: Request, response: Response) => {
    void Promise.resolve(request)
      .then(handle)
      .then((body) => send(request, response, body))
      .catch((error: unknown) => {
        const { code, message } = toSpiError(error);
        if (response.headersSent) return;
        response.status(code === 'SPI_BAD_INPUT' ? 400 : 500).json({ code, message });
      });
  };
}

/** Serves a POST that drives the bus, and so is not for read-only users. `handle` gets its JSON. */
export function serveAction(RED: NodeAPI, path: string, handle: (body: Saved) => unknown): void {
  const mayWrite = RED.auth.needsPermission('spi-device.write');
  const act = (request: Request): unknown => {
    // Any web page can make a browser post a form, but not JSON.
    const body: unknown = request.is('json') && request.body;
    if (!isObject(body))
      throw badInput('Requests to this route need JSON: an object, sent as application/json.');
    return handle(body);
  };
  RED.httpAdmin.post(`/spidev/${path}`, mayWrite, answer(act));
}
