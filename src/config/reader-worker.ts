import { parentPort, workerData } from "node:worker_threads";
import { parseYaml } from "../files/yaml.ts";
import { InputError } from "../support/errors.ts";
import { controlsIn, resolveControls, unwrapped } from "./descriptor.ts";
import { readConfig, resolveConfig } from "./load.ts";
import type { ConfigReading, ConfigSource } from "./reader-thread.ts";

function readPosted(text: string): Promise<ConfigReading> {
  return parseYaml(text, "the posted config", (posted) => {
    const inner = unwrapped(posted);
    if (inner !== undefined) return readPosted(inner);
    return { config: resolveControls(posted, resolveConfig), keys: controlsIn(posted) as Record<string, unknown> };
  });
}

async function read(source: ConfigSource): Promise<ConfigReading> {
  let sitesPath: string | undefined;
  try {
    if ("text" in source) return await readPosted(source.text);
    const config = await readConfig(source.path, (path) => {
      sitesPath = path;
    });
    return { config, sitesPath };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message, sitesPath };
  }
}

parentPort?.postMessage(await read(workerData));
