// What the page can ask of the server.
import type { IncomingMessage, ServerResponse } from "node:http";
import { basename, join } from "node:path";
import * as v from "valibot";
import { LifterError } from "../../device/errors.js";
import { MAX_MODEL_BYTES } from "../../shared/model/reader.js";
import { encodeWav } from "../audio/write-wav.js";
import { METHODS } from "../model/methods.js";
import { parseModel } from "../model/model.js";
import { LIMITS } from "../typed/commands/limits.js";
import type { BuildEvent, FolderState, SavedTake } from "./api.js";
import { LONGEST_TAKE_SECONDS, STUDIO_RATE, TAKES_FOLDER, WARNINGS_HEADER } from "./api.js";
import type { Content } from "./assets.js";
import { DOWNLOAD_QUERY, downloadOf } from "./downloads.js";
import { SETTINGS, type StudioFolder } from "./folder.js";
import { readBody } from "./guards.js";
import { buildModel, faultsOf, MODEL_ORDER } from "./models.js";

interface Exchange {
  folder: StudioFolder;
  request: IncomingMessage;
  response: ServerResponse;
  query: Record<string, string | undefined>;
}

/** One that returns nothing has answered for itself. */
type Route = (exchange: Exchange) => Promise<Content | undefined>;

const MOST_JSON_BYTES: number = 16384;

const json = (value: unknown): Content => ({ type: "application/json", body: JSON.stringify(value) });

const malformed = (problem: string): LifterError => new LifterError("the request", problem, "Reload the page.");

function checked<Schema extends v.GenericSchema>(schema: Schema, value: unknown): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  throw malformed(result.issues[0].message);
}

async function readJson<Schema extends v.GenericSchema>(
  request: IncomingMessage,
  schema: Schema,
): Promise<v.InferOutput<Schema>> {
  const text = String(await readBody(request, "the request", MOST_JSON_BYTES));
  return checked(schema, checked(v.pipe(v.string(), v.parseJson()), text));
}

/** The body is 16-bit little-endian samples at the studio's rate. */
async function addTake({ folder, request, query: { word = "", replaces } }: Exchange): Promise<Content> {
  const bytes = await readBody(request, "the take", 2 * STUDIO_RATE * LONGEST_TAKE_SECONDS);
  if (bytes.length === 0 || bytes.length % 2 !== 0) throw malformed("it holds no whole samples");
  const samples = Int16Array.from({ length: bytes.length / 2 }, (_, at) => bytes.readInt16LE(2 * at));
  const audio = { rate: STUDIO_RATE, samples };
  const take = await (replaces === undefined ? folder.addTake(word, audio) : folder.replaceTake(replaces, audio));
  const warnings = faultsOf({ path: join(TAKES_FOLDER, take), words: [word], audio });
  return json({ take, warnings } satisfies SavedTake);
}

/** The build stops if the page stops listening. */
async function streamModel({ folder, request, response }: Exchange): Promise<undefined> {
  const order = await readJson(request, MODEL_ORDER);
  const leaving = new AbortController();
  response.on("close", () => leaving.abort()).setHeader("Content-Type", "application/x-ndjson");
  const send = (event: BuildEvent): void => void response.write(`${JSON.stringify(event)}\n`);
  let lastProgress = "";
  try {
    const { bytes } = await buildModel(folder, order, {
      signal: leaving.signal,
      onWarning: (message) => send({ warning: folder.shorten(message) }),
      onProgress(done, total, label = "training") {
        const progress = `${label}: ${Math.floor((100 * done) / total)} %`;
        if (progress !== lastProgress) send({ progress: (lastProgress = progress) });
      },
    });
    send({ model: Buffer.from(bytes).toString("base64") });
  } catch (error) {
    if (error instanceof LifterError) send({ error: folder.shorten(error.message) });
    else if (!leaving.signal.aborted) throw error;
  }
  response.end();
}

export const ROUTES: ReadonlyMap<string, Route> = new Map(
  Object.entries<Route>({
    "GET state": async ({ folder }) =>
      json({
        folder: basename(folder.root),
        commands: await folder.readCommands(),
        settings: await folder.readSettings(),
        words: await folder.listTakes(),
        methods: METHODS.filter(({ needsCalibration }) => !needsCalibration),
      } satisfies FolderState),
    "PUT commands": async ({ folder, request, query }) =>
      json(await folder.saveCommands(await readBody(request, "the command file", LIMITS.fileBytes), query.replaces)),
    "PUT settings": async ({ folder, request }) =>
      folder.saveSettings(await readJson(request, SETTINGS)).then(() => json({})),
    "POST take": addTake,
    "GET take": async ({ folder, query: { name = "" } }) => ({
      type: "audio/wav",
      body: encodeWav(await folder.readTake(name)),
    }),
    "DELETE take": ({ folder, query: { name = "" } }) => folder.removeTake(name).then(json),
    "POST restore": ({ folder, query: { key = "" } }) => folder.restoreTake(key).then(() => json({})),
    "GET word": ({ folder, query: { typed = "" } }) => folder.wordFor(typed).then(json),
    "POST model": streamModel,
    // The page sends its model back, so what is exported is what was heard, whatever the files now say.
    async "POST download"({ request, response, query }) {
      const model = parseModel(await readBody(request, "the model", MAX_MODEL_BYTES));
      const warnings: string[] = [];
      const body = await downloadOf(model, checked(DOWNLOAD_QUERY, query), (warning) => warnings.push(warning));
      response.setHeader(WARNINGS_HEADER, encodeURIComponent(JSON.stringify(warnings)));
      return { type: "application/octet-stream", body };
    },
  }),
);
