// The routing manager's tables, in the records that librmr reads.
import { NO_SUBSCRIPTION } from "./frame.ts";

const MAX_ROUTES = 10_000;
const MAX_RECORD_CHARACTERS = 4096;

/** A message goes to one endpoint of every group. */
type Groups = readonly (readonly string[])[];

interface Draft {
  readonly id: string;
  readonly routes: Map<string, Groups>;
  records: number;
}

function keyOf(type: number, subscriptionId: number): string {
  return `${type} ${subscriptionId}`;
}

function listOf(text: string, separator: string): string[] {
  return text.split(separator).map((item) => item.trim());
}

/** A table takes effect whole or not at all. Maps of managed entities are acknowledged, but nothing is sent by them. */
export class RouteTable {
  #routes: ReadonlyMap<string, Groups> | undefined;
  #draft: Draft | undefined;

  get loaded(): boolean {
    return this.#routes !== undefined;
  }

  groupsFor(type: number, subscriptionId: number): Groups {
    return this.#routes?.get(keyOf(type, subscriptionId)) ?? this.#routes?.get(keyOf(type, NO_SUBSCRIPTION)) ?? [];
  }

  /** Reads whole records, as the endpoint `self`. Returns "OK id" or "ERR id cause" for each table that they end. */
  read(text: string, self: string): string[] {
    return text.split("\n").flatMap((line) => {
      if (line.length > MAX_RECORD_CHARACTERS)
        return this.#drop(`a record is over ${MAX_RECORD_CHARACTERS} characters`);
      const [kind = "", ...fields] = listOf(line.replace(/(^|\s)#.*/, ""), "|");
      if (!["newrt", "updatert", "meid_map"].includes(kind)) return this.#record(kind, fields, self);
      return fields[0] === "end" ? this.#end(fields[1]) : this.#start(kind, fields[1]);
    });
  }

  #start(kind: string, id = "<id-missing>"): string[] {
    const verdicts = this.#drop("table not complete");
    if (kind === "updatert" && !this.loaded) return [...verdicts, `ERR ${id} an update came before any whole table`];
    this.#draft = { id, routes: new Map(kind === "newrt" ? [] : this.#routes), records: 0 };
    return verdicts;
  }

  #end(count: string | undefined): string[] {
    if (this.#draft === undefined) return [];
    const { id, routes, records } = this.#draft;
    if (count && Number(count) !== records)
      return this.#drop(`missing table records: expected ${count} got ${records}`);
    if (this.loaded || routes.size > 0) this.#routes = routes;
    this.#draft = undefined;
    return [`OK ${id}`];
  }

  #drop(cause: string): string[] {
    const draft = this.#draft;
    this.#draft = undefined;
    return draft ? [`ERR ${draft.id} ${cause}`] : [];
  }

  #record(kind: string, [selector = "", second = "", third]: readonly string[], self: string): string[] {
    const draft = this.#draft;
    if (draft === undefined || !["rte", "mse", "del", "mme_ar", "mme_del"].includes(kind)) return [];
    draft.records++;
    const [type, ...senders] = listOf(selector, ",");
    if (kind.startsWith("mme") || (senders.length > 0 && !senders.includes(self))) return [];
    const [subscriptionId, targets = ""] = kind === "rte" ? [third ?? NO_SUBSCRIPTION, second] : [second, third];
    const key = keyOf(Number(type), Number(subscriptionId));
    const groups = listOf(targets, ";")
      .map((group) => listOf(group, ",").filter((target) => !["", "%meid", self].includes(target)))
      .filter((group) => group.length > 0);
    if (kind === "del") draft.routes.delete(key);
    else draft.routes.set(key, groups);
    return draft.routes.size > MAX_ROUTES ? this.#drop(`it has more than ${MAX_ROUTES} routes`) : [];
  }
}
