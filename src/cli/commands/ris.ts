import { Command } from "commander";
import { examples } from "../options.ts";
import { check } from "../ris/check.ts";
import { get } from "../ris/get.ts";
import { serve } from "../ris/serve.ts";
import { set } from "../ris/set.ts";

export const command: Command = new Command("ris")
  .description("put a board behind a RIS controller, and set, draw or test one")
  .addCommand(serve)
  .addCommand(set)
  .addCommand(get)
  .addCommand(check)
  .addHelpText(
    "after",
    examples("ris serve --driver sim --listen 127.0.0.1:50051", "ris get --controller 127.0.0.1:50051"),
  );
