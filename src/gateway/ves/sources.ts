// Which cable an event is about.
import { SocketAddress } from "node:net";
import type { Config } from "../../config/config.ts";
import { InputError } from "../../support/errors.ts";
import { quoted, someOf } from "../../support/text.ts";

export type Source = Config["ves"]["sources"][number];

/** What is known of the request that brought an event. */
export interface Sender {
  readonly user: string | undefined;
  readonly address: string | undefined;
}

function describeSender({ user, address }: Partial<Sender>): string {
  const parts = [user && `user ${quoted(user)}`, address && `address ${address}`];
  return parts.filter(Boolean).join(" at ") || "anyone";
}

/** An IPv6 address has many spellings, and a socket reports this one. */
function canonical(address: string): string {
  return new SocketAddress({ address, family: address.includes(":") ? "ipv6" : "ipv4" }).address;
}

function conditionsOf({ user, address }: Source): number {
  return Number(user !== undefined) + Number(address !== undefined);
}

export class Sources {
  readonly #byName = new Map<string, Source[]>();

  constructor({ cells, ves }: Config) {
    for (const source of ves.sources) {
      const namesakes = this.#byName.get(source.name) ?? [];
      namesakes.push({ ...source, address: source.address && canonical(source.address) });
      this.#byName.set(source.name, namesakes);
    }
    for (const cell of cells.keys()) {
      if (!this.#byName.has(cell)) this.#byName.set(cell, [{ name: cell, cell, end: "cell" }]);
    }
  }

  /** The entries that fit the sender most closely. There are several where one device has the cables of several cells. */
  matching(name: string, sender: Sender): Source[] {
    const fitting = (this.#byName.get(name) ?? []).filter(
      ({ user = sender.user, address = sender.address }) => user === sender.user && address === sender.address,
    );
    const most = fitting.reduce((count, source) => Math.max(count, conditionsOf(source)), 0);
    return fitting.filter((source) => conditionsOf(source) === most);
  }

  /** The refusal for an event that matches no entry. */
  unknown(name: string, sender: Sender): InputError {
    const namesakes = this.#byName.get(name);
    if (namesakes === undefined) {
      return new InputError(`the source ${quoted(name)} is unknown. The known ones are ${someOf(this.#byName.keys())}`);
    }
    return new InputError(
      `the source ${quoted(name)} came from ${describeSender(sender)}, and ves.sources has it only from ${someOf(namesakes.map(describeSender))}`,
    );
  }
}
