/** Describes the API in OpenAPI 3.1. */

import { STATUS_CODES } from "node:http";
import { z } from "zod";
import type { Operation } from "./operation.ts";

type Json = Record<string, unknown>;

const API_PATH = "/api";

const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string().describe("The cause, and what would be valid"),
});

/** The whole document. `apiPath` is where `/api` is in public. */
export function describeApi(
  operations: readonly Operation[],
  { version, apiPath }: { version: string; apiPath: string },
): Json {
  // `http_paths` can rename `/api`; only then do the paths leave it to the server's URL.
  const keepsName = apiPath.endsWith(API_PATH);
  const paths = operations.map((operation) => [
    keepsName ? operation.path : operation.path.slice(API_PATH.length),
    { get: describeOperation(operation) },
  ]);
  return {
    openapi: "3.1.0",
    info: { title: "Tercet", version },
    servers: [{ url: (keepsName ? apiPath.slice(0, -API_PATH.length) : apiPath) || "/" }],
    paths: Object.fromEntries(paths),
    components: {
      schemas: { Problem: answerSchema(problemSchema) },
      securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
    },
  };
}

function describeOperation(operation: Operation): Json {
  const { id, summary, pathParameters, query, response, bearer, errors } = operation;
  const problem = {
    "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } },
  };
  const failures = errors.map((status) => [
    status,
    { description: STATUS_CODES[status], content: problem },
  ]);
  return {
    operationId: id,
    summary,
    security: bearer ? [{ bearer: [] }] : [],
    parameters: [...parametersOf(pathParameters, "path"), ...parametersOf(query, "query")],
    responses: {
      200: {
        description: "OK",
        content: { "application/json": { schema: answerSchema(response) } },
      },
      ...Object.fromEntries(failures),
    },
  };
}

function parametersOf(object: z.ZodObject | undefined, place: "path" | "query"): Json[] {
  if (!object) return [];
  const { properties = {}, required = [] } = z.toJSONSchema(object, { io: "input" });
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...schema } = property as Json;
    return { name, in: place, description, required: required.includes(name), schema };
  });
}

/** Objects stay open, because later versions may add fields. */
function answerSchema(schema: z.ZodType): Json {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    override: ({ jsonSchema }) => {
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  return rest;
}
