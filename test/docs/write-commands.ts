import { writeFileSync } from "node:fs";
import { COMMANDS_PAGE, commandsPage } from "./commands.js";

writeFileSync(COMMANDS_PAGE, await commandsPage());
