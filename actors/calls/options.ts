import { option, OptionError, type OptionType, optionTypes as types } from "../contract/mod.ts";

/** A server that clients are told of. */
export interface ExternalService {
  readonly type: string;
  readonly host?: string;
  readonly port?: number;
  readonly transport?: "udp" | "tcp";
  readonly name?: string;
  readonly username?: string;
  readonly password?: string;
  /** Shared with the service, which checks the credentials made from it. */
  readonly secret?: string;
  /** How long such credentials hold, in milliseconds. */
  readonly ttl?: number;
}

/** In the config, `secret = true` stands for `external_service_secret`. */
type ListedService = Omit<ExternalService, "secret"> & { readonly secret?: string | true };

const secret: OptionType<string | true> = {
  expected: "a string, or true",
  parse: (raw) => raw === true || typeof raw === "string" ? raw : undefined,
};

const port = types.integer(1, 65535);

const lifetime: OptionType<number> = {
  expected: 'seconds, or a time such as "12h", of at most a year',
  parse(raw, source) {
    const ms = types.duration.parse(raw, source);
    return ms !== undefined && ms >= 1000 && ms <= 366 * 86_400_000 ? ms : undefined;
  },
};

const fields = types.table<Required<ListedService>>({
  type: types.string,
  host: types.string,
  port,
  transport: types.oneOf("udp", "tcp"),
  name: types.string,
  username: types.string,
  password: types.string,
  secret,
  ttl: lifetime,
});

const service: OptionType<ListedService> = {
  expected: fields.expected,
  parse(raw, source) {
    const parsed = fields.parse(raw, source);
    if (!parsed) return undefined;
    if (!parsed.type) throw new OptionError('must have a "type"');
    return { ...parsed, type: parsed.type };
  },
};

export const options = {
  turn_external_host: option(types.string, {
    description: "The STUN and TURN server; default, once there is a secret: the host itself",
  }),
  turn_external_port: option(port, { default: 3478, description: "Its port" }),
  turn_external_secret: option(types.string, {
    description: "Its `static-auth-secret`; without one, only STUN is offered",
  }),
  turn_external_ttl: option(lifetime, {
    default: 86_400,
    description: "How long TURN credentials hold",
  }),
  turn_external_tcp: option(types.boolean, {
    default: false,
    description: "Offer STUN and TURN over TCP as well",
  }),
  turn_external_tls_port: option(port, { description: "Offer TURN over TLS on this port" }),
  external_service_host: option(types.string, {
    description: "For those of `external_services` without a `host`; default: the host itself",
  }),
  external_service_port: option(port, { description: "For those without a `port`" }),
  external_service_secret: option(types.string, { description: "For those with `secret = true`" }),
  external_service_ttl: option(lifetime, {
    default: 86_400,
    description: "For those without a `ttl`",
  }),
  external_services: option(types.list(service), {
    default: [],
    description:
      'More services, as in `[{ type = "stun", host = "stun.example.org", port = 3478 }]`',
  }),
};
