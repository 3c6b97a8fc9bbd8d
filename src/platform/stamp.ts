/** A class that extends this one adds its private fields to the object that it is given. */
export class Adopter {
  constructor(target: object) {
    return target;
  }
}

/** A hidden field on other people's objects. */
export interface Stamp<T> {
  get(target: object): T | undefined;
  set(target: object, value: T): void;
}

/** Works like a `WeakMap`, but is many times cheaper for short-lived keys, and unlike a symbol cannot be seen. */
export function createStamp<T>(): Stamp<T> {
  return class Field extends Adopter {
    #value: T | undefined;

    static get(target: object): T | undefined {
      return #value in target ? target.#value : undefined;
    }

    static set(target: object, value: T): void {
      (#value in target ? target : new Field(target)).#value = value;
    }
  };
}
