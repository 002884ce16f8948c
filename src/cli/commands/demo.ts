import { Command, Option } from "commander";
import { createLog, type LogLevel } from "../../app/log.ts";
import { aborted, newBootId, stopSignal } from "../../app/process.ts";
import type { Config } from "../../config/config.ts";
import { parseConfig } from "../../config/load.ts";
import { PRESET_NAMES, type PresetName } from "../../radio/environment.ts";
import { type ChosenBus, chooseBus } from "../../simulation/bus-choice.ts";
import { introduction, storyJson, timeline } from "../../simulation/demo/report.ts";
import { CUT_CELL, playStory } from "../../simulation/demo/story.ts";
import { startDemoSystem } from "../../simulation/demo/system.ts";
import { withoutCredentials } from "../../support/address.ts";
import { examples, numberIn, seed } from "../options.ts";
import { busOption, httpOption, logLevelOption } from "../system-options.ts";

interface Flags {
  readonly json?: boolean;
  readonly bus: string;
  readonly preset: PresetName;
  readonly seed: number;
  readonly heartbeatMs: number;
  readonly serve?: boolean;
  readonly http?: string;
  readonly logLevel: LogLevel;
}

function demoConfig({ preset, seed, heartbeatMs, serve, http }: Flags): Config {
  return parseConfig({
    version: 1,
    // On a shared server, a passing demo must meet neither a real cluster nor another demo.
    cluster: serve ? "demo" : `demo-${newBootId()}`,
    http,
    timers: { heartbeat_ms: heartbeatMs, wait_to_restore_ms: 500, repeat_ms: 200 },
    grid: { cells: 8, controller: "127.0.0.1:0" },
    simulator: { preset, seed },
  });
}

async function demo(flags: Flags, bus: ChosenBus, signal: AbortSignal): Promise<void> {
  const config = demoConfig(flags);
  const busUrl = bus.url && withoutCredentials(bus.url);
  // With --json, standard output holds the one object and nothing else.
  const say = flags.json ? console.error : console.log;
  const system = await startDemoSystem(config, bus, createLog(flags.logLevel), flags.serve ?? false);
  try {
    if (bus.fallback) say(`Using the embedded bus, because ${bus.fallback}.`);
    if (!flags.json) say(introduction(config, busUrl ? `NATS at ${busUrl}` : "embedded"));
    const story = await playStory(system, signal);
    console.log(flags.json ? JSON.stringify(storyJson(story, busUrl !== undefined)) : timeline(story, config));
    if (story.restoredMs === undefined) process.exitCode = 1;
    if (!flags.serve) return;
    say(`\nThe dashboard is at ${system.url} until Ctrl-C.`);
    if (busUrl)
      say(`Click Cut there, or try: ris-backhaul cut ${CUT_CELL} --bus ${busUrl} --cluster ${config.cluster}`);
    await aborted(signal);
  } catch (error) {
    if (!(signal.aborted && flags.serve)) throw error;
  } finally {
    await system.stop();
  }
}

export const command: Command = new Command("demo")
  .description("cut a simulated cable, carry its traffic over the air, and restore it")
  .option("--json", "print one JSON object")
  .addOption(busOption("auto starts a nats-server from PATH, if there is one", ["auto", "embedded"]).default("auto"))
  .addOption(new Option("--preset <name>", "the radio surroundings").choices(PRESET_NAMES).default("blocked"))
  .option("--seed <n>", "draws the channels and loads", seed, 1)
  .option("--heartbeat-ms <ms>", "time between heartbeats; three misses are a cut", numberIn(1, 10_000), 10)
  .option("--serve", "keep the system and its dashboard running afterwards")
  .addOption(httpOption())
  .addOption(logLevelOption("error"))
  .addHelpText("after", examples("demo", "demo --json --seed 7", "demo --serve --http 127.0.0.1:8080"))
  .action(async (flags: Flags) => {
    const signal = stopSignal();
    const bus = await chooseBus(flags.bus);
    await demo(flags, bus, signal).finally(() => bus.close());
  });
