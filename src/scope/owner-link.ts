import { WeakMap } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';

/** The owners that have closed since the file began. Each lasts as long as its link, or until the file is forgotten. */
let closedOwners = new WeakMap<object, unknown>();

/**
 * How a socket, a timer or a promise refers to its owner. It may outlive the test file, as a pooled connection does,
 * and an owner leads to all that the file has loaded.
 */
class OwnerLink<T> {
  #whileOpen: T | undefined;
  #standIn: (() => T | undefined) | undefined;

  constructor(owner: T) {
    this.#whileOpen = owner;
  }

  get owner(): T | undefined {
    return this.#whileOpen ?? (closedOwners.get(this) as T | undefined) ?? this.#standIn?.();
  }

  /** `standIn` answers for the owner once the file is forgotten, and so must hold nothing of the file. */
  close(standIn?: () => T | undefined): void {
    if (this.#whileOpen) closedOwners.set(this, this.#whileOpen);
    this.#whileOpen = undefined;
    this.#standIn = standIn;
  }

  /** Lets go at once, of an owner that has nothing more to say. */
  release(): void {
    this.#whileOpen = undefined;
  }

  /** Closes, for an owner whose work goes to `heir`. */
  closeInto(heir: OwnerLink<T>): void {
    this.close(() => heir.owner);
  }
}

export type { OwnerLink };

/** Shared, since a link may outlive the sandbox that asks for it. */
export const ownerLinks = threadSingleton('owner-links', () => ({
  create: <T>(owner: T): OwnerLink<T> => new OwnerLink(owner),
  /** Lets go of all owners that have closed. */
  forgetFile: (): void => void (closedOwners = new WeakMap()),
}));
