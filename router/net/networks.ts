import type { IncomingMessage } from "node:http";
import type { HttpPeer } from "../../actors/contract/mod.ts";
import { IpSet } from "../../xmpp/ip-set.ts";
import { addressKey, normalizeIp } from "../../xmpp/ip.ts";
import type { CoreOptions } from "../options.ts";

/** The other end of a connection. */
export interface Peer {
  readonly ip: string;
  /** No rate or connection limit applies. */
  readonly unlimited: boolean;
}

const LOOPBACK = new IpSet(["127.0.0.0/8", "::1"]);

/** What the config says about network addresses. */
export class Networks {
  readonly #unlimited: IpSet;
  readonly #proxies: IpSet;

  constructor(options: CoreOptions) {
    this.#unlimited = new IpSet(options.unlimited_networks);
    this.#proxies = new IpSet(options.trusted_proxies);
  }

  peer(address: string | undefined): Peer {
    const ip = normalizeIp(address ?? "") ?? "0.0.0.0";
    return { ip, unlimited: this.#unlimited.contains(ip) };
  }

  isProxy(ip: string): boolean {
    return this.#proxies.contains(ip);
  }

  /** Who is behind an HTTP request. Only what trusted proxies added to the headers is believed. */
  httpPeer({ socket, headers }: IncomingMessage): HttpPeer {
    let { ip } = this.peer(socket.remoteAddress);
    const forwardedProto = this.isProxy(ip)
      ? listOf(headers["x-forwarded-proto"]).pop()
      : undefined;
    for (const hop of listOf(headers["x-forwarded-for"]).reverse()) {
      if (!this.isProxy(ip)) break;
      // A hop that is no address must not inherit the privileges of the proxy's own.
      ip = this.peer(withoutPort(hop)).ip;
    }
    const secure = forwardedProto ? /^(https|wss)$/i.test(forwardedProto) : "encrypted" in socket;
    return { ...this.peer(ip), secure };
  }
}

/** Whether traffic from this address never leaves the machine. */
export function isLoopback(ip: string): boolean {
  return LOOPBACK.contains(ip);
}

function listOf(header: string | string[] | undefined): string[] {
  return String(header ?? "").split(",").map((item) => item.trim()).filter(Boolean);
}

function withoutPort(hop: string): string {
  return /^\[(.+)\](:\d+)?$/.exec(hop)?.[1] ?? hop.replace(/^([\d.]+):\d+$/, "$1");
}

/** Counts the open connections of each address. */
export class ConnectionCounter {
  readonly #counts = new Map<string, number>();

  /** Counts one more, and returns the function that uncounts it; `undefined` at the limit. */
  admit({ ip, unlimited }: Peer, limit: number): (() => void) | undefined {
    if (unlimited) return () => {};
    const key = addressKey(ip);
    const count = this.#counts.get(key) ?? 0;
    if (count >= limit) return undefined;
    this.#counts.set(key, count + 1);
    return () => {
      const left = (this.#counts.get(key) ?? 1) - 1;
      if (left > 0) this.#counts.set(key, left);
      else this.#counts.delete(key);
    };
  }
}
