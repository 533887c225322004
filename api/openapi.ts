// The OpenAPI document is made from an app's routes, each of which is added with its description.
import { mapValues } from 'es-toolkit/object/mapValues';
import type { Handler, Hono } from 'hono';
import { z } from 'zod';
import type { AppEnv } from './app-env.ts';

interface Reply {
  readonly description: string;
  readonly body?: z.ZodType;
}

export interface Operation {
  readonly operationId: string;
  readonly summary: string;
  /** The JSON Schema of each query parameter. */
  readonly query?: Readonly<Record<string, object>>;
  /** By status code. */
  readonly replies: Readonly<Record<number, Reply>>;
}

const operations = new WeakMap<object, Operation>();

/** Adds a GET route and its description. */
export function getRoute<const Path extends string>(
  app: Hono<AppEnv>,
  route: Operation & { readonly path: Path },
  handler: Handler<AppEnv, Path>,
): void {
  operations.set(handler, route);
  app.get(route.path, handler);
}

export function openApiDocument(title: string, { routes }: Hono<AppEnv>): object {
  const paths: Record<string, object> = {};
  for (const { method, path: pattern, handler } of routes) {
    const operation = operations.get(handler);
    if (!operation) continue;
    const path = pattern.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [method.toLowerCase()]: operationObject(path, operation) };
  }
  return { openapi: '3.1.0', info: { title, version: '1' }, paths };
}

function operationObject(path: string, { operationId, summary, query = {}, replies }: Operation): object {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries(query).map(([name, schema]) => ({ name, in: 'query', schema }));
  const responses = mapValues(replies, ({ description, body }) => ({
    description,
    ...(body && { content: { 'application/json': { schema: z.toJSONSchema(body) } } }),
  }));
  return { operationId, summary, parameters: [...inPath, ...inQuery], responses };
}
