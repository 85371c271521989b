// Keeps other programs, and other pages in the user's browser, from using the studio.
import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { LifterError } from "../../device/errors.js";
import { withCommas } from "../typed/commands/limits.js";

export const LOOPBACK: string = "127.0.0.1";

/** A fault with its own HTTP status. */
export class Refusal extends LifterError {
  constructor(
    readonly status: number,
    ...message: [subject: string, problem: string, cure: string]
  ) {
    super(...message);
  }
}

/** The page may load nothing from elsewhere, nor be framed, nor tell anyone its address. */
export const GUARD_HEADERS: Record<string, string> = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; connect-src 'self'; " +
    "media-src 'self' blob:; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

function isToken(given: string, token: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** Throws unless the request is the page's own. Returns what follows the token, which is the first part of every path. */
export function admit({ headers, url = "", socket }: IncomingMessage, token: string): string {
  const refuse = (problem: string): never => {
    throw new Refusal(403, "studio", problem, "Open the address that `lifter studio` printed.");
  };
  // Another name for this machine may be one that a web site has pointed here.
  const hosts = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? "")) refuse("the request is for another host");
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    refuse("the request comes from another page");
  const [, given = "", rest] = /^\/([^/]*)\/(.*)$/.exec(url) ?? [];
  return isToken(given, token) ? rest : refuse("the address lacks this run's token");
}

/** Stops reading at the limit, whatever length the request declares. */
export async function readBody(request: IncomingMessage, subject: string, mostBytes: number): Promise<Buffer> {
  const tooLarge = new Refusal(413, subject, `it is over the limit of ${withCommas(mostBytes)} bytes`, "Shorten it.");
  if (Number(request.headers["content-length"]) > mostBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length > mostBytes) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
