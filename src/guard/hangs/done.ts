import type { HangOptions } from '../../node/hangs/report.js';
import { descendantsOf } from '../source/nodes.js';
import type { TestSource } from '../source/test-source.js';

/** The cause for a step that ends by calling back, and has not. */
export function uncalledDone(code: TestSource | undefined): HangOptions['cause'] {
  const parameter = code?.body.params.at(-1);
  if (!code?.body.body || parameter?.type !== 'Identifier')
    return { text: 'its done callback was never called.', places: [] };
  const { name } = parameter;
  const { bindings, file } = code.syntax;
  const places = descendantsOf(code.body.body)
    .filter((node) => node.type === 'Identifier' && node.name === name && bindings.resolve(name, node) === code.body)
    .map(({ start }) => file.locationOf(start));
  if (places.length > 0) return { text: `${name} was never called. The code that should call it:`, places };
  const text = `it takes ${name}, which it never uses, and so ${name} was never called. Call it, or remove the parameter:`;
  return { text, places: [file.locationOf(parameter.start)] };
}
